/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * Text is only ever set as text.
 * @param {string} tag @param {string} text @param {string} className
 */
export function create(tag, text, className = "") {
  return Object.assign(document.createElement(tag), {textContent: text, className});
}

/**
 * One of the style sheet's colours.
 * @param {string} name
 */
export function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/** @param {string} id @param {{name: string, colour: string}[]} entries */
export function fillLegend(id, entries) {
  for (const entry of entries) {
    const item = create("li", entry.name);
    item.style.setProperty("--colour", entry.colour);
    byId(id).append(item);
  }
}

/**
 * A blank canvas at the screen's resolution, to be drawn on in CSS pixels.
 * @param {string} id
 */
export function blankCanvas(id) {
  const canvas = /** @type {HTMLCanvasElement} */ (byId(id));
  const {clientWidth: width, clientHeight: height} = canvas;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  return {pen, width, height};
}

/**
 * Minutes and seconds.
 * @param {number} seconds
 */
export function clock(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}
