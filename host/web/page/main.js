import {watchCamera} from "./camera.js";
import {clearEvents, showEvent, showState, showStatus} from "./panels.js";
import {makePlots} from "./plots.js";
import {Track} from "./track.js";

/** Figures older than this are marked as such, and the stream is opened anew. */
const SILENCE_MS = 2000;

const token = new URLSearchParams(location.search).get("token");
const query = token ? `?token=${encodeURIComponent(token)}` : "";
const charts = [...makePlots(), new Track()];
/** @type {State | null} */
let latest = null;
let isDrawDue = false;

function draw() {
  isDrawDue = false;
  if (!latest) return;
  showState(latest);
  for (const chart of charts) chart.draw();
}

/** A stream does not tell why it failed, so a plain request asks. */
async function showOffline() {
  const response = await fetch(`api/state${query}`).catch(() => null);
  if (latest || (response && response.ok)) return;
  showStatus("offline", response ? await response.text() : "The service does not answer.");
}

function connect() {
  const stream = new EventSource(`api/stream${query}`);
  const giveUp = () => {
    stream.close();
    latest = null;
    showStatus("offline", "No data arrive.");
    showOffline();
    connect();
  };
  let silence = setTimeout(giveUp, SILENCE_MS);
  stream.onopen = clearEvents;
  stream.addEventListener("log", message => showEvent(JSON.parse(message.data)));
  stream.onmessage = message => {
    clearTimeout(silence);
    silence = setTimeout(giveUp, SILENCE_MS);
    const state = /** @type {State} */ (JSON.parse(message.data));
    latest = state;
    for (const chart of charts) chart.add(state);
    if (!isDrawDue) requestAnimationFrame(draw);
    isDrawDue = true;
  };
}

connect();
watchCamera(`api/picture${query}`, () => latest);
