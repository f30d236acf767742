import {byId, clock, colour, fillLegend} from "./dom.js";

const WINDOW_SECONDS = 30;
/** A longer pause in the stream is drawn as a gap. */
const GAP_SECONDS = 1;

/** @type {Record<string, string>} */
const OBSERVER_COLOURS = {
  "nlo": "#46d68c", "mo": "#ffc24b", "po": "#ff8fb3", "kf": "#5cc8ff",
  "xkf": "#c49bff", "direction-ekf": "#ff9f5a", "hom": "#4fd8d0",
};

/** A strip chart of the last seconds. */
class Plot {
  /** @param {string} name @param {Series[]} series */
  constructor(name, series) {
    this.series = series;
    /** @type {[number, ...[Figure, Figure][]][]} */
    this.rows = [];
    fillLegend(`${name}-legend`, series);
    this.graph = new Dygraph(byId(`${name}-plot`), [this.gap(0)], {
      labels: ["time", ...series.map(one => one.name)],
      colors: series.map(one => one.colour),
      series: Object.fromEntries(series.map(one => [one.name, {strokeWidth: one.faint ? 1 : 2}])),
      errorBars: true,
      sigma: 2,
      fillAlpha: 0.25,
      legend: "never",
      showLabelsOnHighlight: false,
      highlightCircleSize: 0,
      interactionModel: {},
      gridLineColor: colour("dim"),
      gridLineWidth: 0.15,
      axisLineColor: colour("line"),
      yRangePad: 6,
      axes: {
        x: {axisLabelFormatter: (/** @type {number} */ time) => time < 0 ? "" : clock(time)},
        y: {axisLabelWidth: 34, pixelsPerLabel: 24},
      },
    });
  }

  /** @param {number} time @returns {[number, ...[Figure, Figure][]]} */
  gap(time) {
    return [time, ...this.series.map(() => /** @type {[Figure, Figure]} */ ([null, null]))];
  }

  /** @param {State} state */
  add(state) {
    this.rows = this.rows.filter(([time]) => time > state.time - WINDOW_SECONDS && time < state.time);
    const last = this.rows[this.rows.length - 1];
    if (last && state.time - last[0] > GAP_SECONDS) this.rows.push(this.gap(last[0] + GAP_SECONDS / 2));
    this.rows.push([state.time, ...this.series.map(one => one.read(state))]);
  }

  draw() {
    const end = this.rows[this.rows.length - 1][0];
    this.graph.resize();
    this.graph.updateOptions({file: this.rows, dateWindow: [end - WINDOW_SECONDS, end]});
  }
}

/** @param {string[]} names @param {"speed" | "distance"} quantity @returns {Series[]} */
function observers(names, quantity) {
  return names.map(name => ({
    name, colour: OBSERVER_COLOURS[name], faint: true, read: state => [state.observers[name][quantity], 0],
  }));
}

/** @param {Figure[]} vector */
function length(vector) {
  return vector.includes(null) ? null : Math.hypot(...vector.map(Number));
}

export function makePlots() {
  return [
    new Plot("velocity", ["forward", "right", "down"].map((name, axis) => ({
      name, colour: colour(name), read: state => [state.velocity[axis], state.velocity_sigma[axis]],
    }))),
    new Plot("distance", [
      ...observers(["nlo", "hom"], "distance"),
      {name: "nearest point (icl)", colour: colour("caution"), faint: true, read: state => [state.nearest_range, 0]},
      {name: "fused", colour: colour("text"), read: state => [state.distance, state.distance_sigma]},
    ]),
    new Plot("speed", [
      ...observers(Object.keys(OBSERVER_COLOURS), "speed"),
      {name: "fused", colour: colour("text"), read: state => [length(state.velocity), 0]},
    ]),
  ];
}
