import {byId, clock, create} from "./dom.js";

const MOST_EVENTS = 200;

// What each of the service's reasons means to a pilot.
/** @type {Record<string, string>} */
const REASONS = {
  "at rest": "At rest. The scale comes with the take-off.",
  "no IMU": "No IMU samples arrive.",
  "no frames": "No frames arrive, or the picture has frozen.",
  "no texture": "The images do not match. It needs light and textured ground.",
  "no scale": "It needs rest, or a change of speed.",
  "unsure of the scale": "Unsure of the scale, until the speed changes.",
  "sensors disagree": "The sensors disagree with the estimate.",
  "rig fault": "The rig has a fault; see the events.",
  "too unsure": "Too unsure to fly on, so nothing is sent.",
  "awaiting the autopilot": "Waiting for the autopilot's attitude and position.",
  "check imu_rotation": "Our tilt is far from the autopilot's. Check imu_rotation.",
};
/** @type {Record<string, string>} */
const FUSION_LAMPS = {"fused": "on", "beside GPS": "on", "not fused": "failed"};

/** @param {Figure} value @param {number} decimals @param {string} unit @param {number} factor */
function figure(value, decimals, unit = "", factor = 1) {
  return value === null ? "–" : `${(value * factor).toFixed(decimals).replace("-", "−")} ${unit}`.trim();
}

/** @param {string} status @param {string} reason */
export function showStatus(status, reason) {
  document.body.dataset.status = status;
  document.title = `Nadir: ${status}`;
  if (byId("status").textContent !== status) byId("status").textContent = status;
  byId("reason").textContent = reason;
  if (status === "offline") byId("lamps").querySelectorAll("li").forEach(lamp => lamp.removeAttribute("class"));
}

/** @param {State} state */
function headlineFor(state) {
  if (state.withheld) return "withheld";
  return state.reason === "at rest" ? "ready" : state.status;
}

/** @param {State} state */
function showLamps(state) {
  byId("lamp-camera").className = state.has_frames ? "on" : "failed";
  byId("lamp-imu").className = state.has_imu ? "on" : "failed";
  byId("lamp-autopilot").className = state.has_autopilot ? "on" : "failed";
  byId("lamp-fused").className = FUSION_LAMPS[state.fusion] ?? "";
  byId("lamp-fused").textContent = state.fusion === "beside GPS" ? "Beside GPS" : "Fused";
  byId("lamp-recorder").className = state.recording === "stopped" ? "failed" : state.recording;
}

/** @param {string} id @param {Figure} value @param {Figure} sigma */
function showReadout(id, value, sigma) {
  byId(id).textContent = figure(value, 2);
  byId(`${id}-sigma`).textContent = sigma === null ? "" : `σ ${figure(sigma, 3)}`;
}

/** @param {State} state */
export function showState(state) {
  showStatus(headlineFor(state), REASONS[state.reason] ?? state.reason);
  ["forward", "right", "down"].forEach((id, axis) => showReadout(id, state.velocity[axis], state.velocity_sigma[axis]));
  showReadout("distance", state.distance, state.distance_sigma);
  showLamps(state);
  byId("backend").textContent = state.backend;

  const count = state.counters;
  const rows = [
    ["Camera", figure(state.frame_rate, 1, "Hz")],
    ["IMU", figure(state.imu_rate, 0, "Hz")],
    ["Latency", figure(state.latency, 1, "ms", 1000)],
    ["Time offset", figure(state.time_offset, 1, "ms", 1000)],
    ["Focal length, of the stated", figure(state.focal_ratio, 1, "%", 100)],
    ["Mount off by", figure(state.mount_error, 1, "°", 180 / Math.PI)],
    ["Tiles in agreement", figure(state.inlier_share, 0, "%", 100)],
    ["Frames dropped", `${count.frames_dropped + count.frames_refused} of ${count.frames_received}`],
    ["IMU samples dropped", `${count.imu_dropped + count.imu_refused}`],
    ["MAVLink sent / dropped", `${count.mavlink_sent} / ${count.mavlink_dropped}`],
    ["Resets", `${state.resets}`],
    ["Running for", clock(state.time)],
  ];
  byId("system").replaceChildren(...rows.flatMap(([name, value]) => [create("dt", name), create("dd", value)]));
}

/** Each connection sends the log from its start. */
export function clearEvents() {
  byId("log").replaceChildren();
}

/** @param {LogEntry} entry */
export function showEvent(entry) {
  const item = create("li", "", entry.warning ? "warning" : "");
  item.append(create("time", clock(entry.time)), create("span", entry.text));
  const log = byId("log");
  log.prepend(item);
  if (log.children.length > MOST_EVENTS) log.children[MOST_EVENTS].remove();
}
