import {blankCanvas, colour, fillLegend} from "./dom.js";

const PAUSE_MS = 120;

/** @type {Record<string, string>} */
const KINDS = {plane: colour("good"), structure: colour("caution"), rejected: colour("bad")};

/** @param {Picture} picture @param {boolean} isStale */
async function draw(picture, isStale) {
  const image = new Image();
  image.src = picture.image;
  await image.decode();
  const {pen, width, height} = blankCanvas("camera");
  const zoom = Math.min(width / image.width, height / image.height);
  const [w, h] = [image.width * zoom, image.height * zoom];
  pen.translate((width - w) / 2, (height - h) / 2);
  pen.rect(0, 0, w, h);
  pen.clip();
  pen.globalAlpha = isStale ? 0.2 : 0.85;
  pen.drawImage(image, 0, 0, w, h);
  if (isStale) {
    Object.assign(pen, {globalAlpha: 1, fillStyle: colour("bad"), font: "600 16px system-ui", textAlign: "center"});
    pen.fillText("NO FRAMES", w / 2, h / 2);
    return;
  }
  for (const tile of picture.tiles) {
    pen.beginPath();
    for (const [x, y] of tile.corners) pen.lineTo(x * w, y * h);
    pen.closePath();
    pen.strokeStyle = pen.fillStyle = KINDS[tile.kind];
    pen.globalAlpha = tile.kind === "plane" ? 0.08 : 0.25;
    pen.fill();
    pen.globalAlpha = 0.9;
    pen.stroke();
  }
}

/**
 * Fetches one picture after another, so that a slow network gets fewer and none are old.
 * @param {string} url @param {() => State | null} latest
 */
export async function watchCamera(url, latest) {
  fillLegend("camera-legend", Object.keys(KINDS).map(name => ({name, colour: KINDS[name]})));
  for (;;) {
    const state = latest();
    if (state && !document.hidden) {
      const picture = await fetch(url).then(response => response.json()).catch(() => null);
      // The first one after a pause was made for the request before it.
      if (picture && (!state.has_frames || state.time - picture.time < 2)) await draw(picture, !state.has_frames);
    }
    await new Promise(resolve => setTimeout(resolve, PAUSE_MS));
  }
}
