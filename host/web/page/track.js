import {blankCanvas, byId, colour} from "./dom.js";

const MOST_POINTS = 1200;

/** The last two minutes of the flight from above, with x up and y to the right. */
export class Track {
  constructor() {
    /**
     * `joined` is false where the estimate had been withdrawn.
     * @type {{x: number, y: number, joined: boolean}[]}
     */
    this.points = [];
    /** @type {number | null} */
    this.heading = null;
  }

  /** @param {State} state */
  add(state) {
    const [x, y] = state.position;
    if (x === null || y === null) {
      this.heading = null;
      return;
    }
    this.points = [...this.points.slice(1 - MOST_POINTS), {x, y, joined: this.heading !== null}];
    const [w, i, j, k] = state.attitude.map(Number);
    this.heading = Math.atan2(2 * (w * k + i * j), 1 - 2 * (j * j + k * k));
  }

  draw() {
    const {pen, width, height} = blankCanvas("track");
    if (this.points.length === 0 || Math.min(width, height) < 40) return;
    const extent = (/** @type {number[]} */ values) => {
      const [least, most] = [Math.min(...values), Math.max(...values)];
      return {middle: (least + most) / 2, size: Math.max(most - least, 1)};
    };
    const along = extent(this.points.map(point => point.x));
    const across = extent(this.points.map(point => point.y));
    const scale = Math.min((height - 28) / along.size, (width - 28) / across.size);
    const left = (/** @type {number} */ y) => width / 2 + (y - across.middle) * scale;
    const top = (/** @type {number} */ x) => height / 2 - (x - along.middle) * scale;

    const decade = 10 ** Math.floor(Math.log10(28 / scale));
    const cell = decade * ([1, 2, 5].find(factor => factor * decade * scale >= 28) || 10);
    byId("track-scale").textContent = `grid ${Number(cell.toPrecision(1))} m`;
    pen.strokeStyle = colour("line");
    const step = cell * scale;
    for (let u = left(0) % step; u < width; u += step) pen.rect(u, 0, 0, height);
    for (let v = top(0) % step; v < height; v += step) pen.rect(0, v, width, 0);
    pen.stroke();

    pen.beginPath();
    for (const {x, y, joined} of this.points) pen[joined ? "lineTo" : "moveTo"](left(y), top(x));
    pen.strokeStyle = colour("forward");
    pen.lineWidth = 1.5;
    pen.stroke();

    if (this.heading === null) return;
    const here = this.points[this.points.length - 1];
    pen.translate(left(here.y), top(here.x));
    pen.rotate(this.heading);
    pen.fillStyle = colour("text");
    pen.fill(new Path2D("M0 -10 L7 8 L0 4 L-7 8 Z"));
  }
}
