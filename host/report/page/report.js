// Draws the data that the report holds. Every text goes in as text.
"use strict";

{
  const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
  /** @type {FlightReport} */
  const report = JSON.parse(byId("data").textContent || "");
  const rows = report.rows;
  const BLUE = "#1565c0";
  const BLACK = "#1b2430";
  const COLOURS = ["#d81b60", "#ef6c00", "#2e7d32", "#6a1b9a", "#00838f", "#8d6e63", "#9e9d24"];

  /** @param {Element} parent @param {string} tag */
  const add = (parent, tag, text = "", className = "") =>
    parent.appendChild(Object.assign(document.createElement(tag), {textContent: text, className}));

  /** @param {Element} parent @param {string} tag @param {Record<string, string>} attributes */
  const addShape = (parent, tag, attributes) => {
    const shape = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
    return parent.appendChild(shape);
  };

  /**
   * @param {CanvasRenderingContext2D} canvas
   * @param {{y: number, h: number}} area
   * @param {{toDomXCoord: (time: number) => number}} graph
   */
  const shadeStatus = (canvas, area, graph) => {
    for (let i = 1; i < rows.length; ++i) {
      if (rows[i].status === "tracking") continue;
      const left = graph.toDomXCoord(rows[i - 1].time);
      canvas.fillStyle = rows[i].status === "degraded" ? "#fff1d0" : "#eceff3";
      canvas.fillRect(left, area.y, graph.toDomXCoord(rows[i].time) - left + 1, area.h);
    }
  };

  // Sections come first, so that each plot is drawn at its final width.
  /** @type {(() => void)[]} */
  const drawings = [];

  /** @param {string} title @param {ReportLine[]} all */
  const plot = (title, all) => {
    const lines = all.filter((line) => rows.some((row) => Number.isFinite(line.read(row)[0])));
    const section = add(byId("plots"), "section");
    add(section, "h2", title);
    const legend = add(section, "div", lines.length ? "" : "No estimate.", "legend");
    if (!lines.length) return;
    const area = add(section, "div", "", "plot");
    const data = rows.map((row) => [
      row.time,
      ...lines.map((line) => [line.read(row)[0] ?? null, line.read(row)[1] ?? 0]),
    ]);
    const options = {
      labels: ["s", ...lines.map((line) => line.name)],
      colors: lines.map((line) => line.colour),
      errorBars: true,
      sigma: 3,
      legend: "always",
      labelsDiv: legend,
      digitsAfterDecimal: 3,
      gridLineColor: "#e2e6ec",
      axisLineColor: "#b6bfcc",
      underlayCallback: shadeStatus,
    };
    drawings.push(() => new Dygraph(area, data, options));
  };

  const drawTrack = () => {
    const flat = (/** @type {Figure[] | undefined} */ p) =>
      p && p[0] !== null && p[1] !== null ? [[p[0], -p[1]]] : [];
    const estimate = rows.flatMap((row) => flat(row.position));
    const truth = rows.flatMap((row) => flat(row.truth?.position));
    const all = [...estimate, ...truth];
    if (!all.length) return;
    const [left, top] = [0, 1].map((axis) => Math.min(...all.map((p) => p[axis])));
    const [width, height] = [left, top].map((least, axis) => Math.max(...all.map((p) => p[axis])) - least);
    const margin = 0.03 * Math.max(width, height, 0.1);
    const box = [left - margin, top - margin, width + 2 * margin, height + 2 * margin];
    byId("track").setAttribute("viewBox", box.join(" "));
    addShape(byId("track"), "polyline", {points: truth.join(" "), stroke: BLACK});
    addShape(byId("track"), "polyline", {points: estimate.join(" "), stroke: BLUE});
    byId("extent").textContent =
      `${width.toFixed(2)} by ${height.toFixed(2)} m. ` +
      (truth.length ? "The estimate is blue and the truth black, aligned at the first tracking frame." : "");
  };

  byId("title").textContent = report.title;
  byId("summary").textContent = report.summary;
  for (const finding of report.findings) {
    const row = add(byId("findings"), "tr");
    row.dataset.verdict = finding.verdict;
    for (const text of [finding.verdict, finding.subject, finding.text]) add(row, "td", text);
  }

  ["x", "y", "z"].forEach((name, axis) =>
    plot(`Velocity along the IMU's ${name}, m/s`, [
      {name: "truth", colour: BLACK, read: (row) => [row.truth?.velocity[axis], 0]},
      {name: "autopilot's estimate", colour: COLOURS[1], read: (row) => [row.autopilot?.[axis], 0]},
      {name: "estimate", colour: BLUE, read: (row) => [row.velocity[axis], row.velocity_sigma[axis]]},
    ]),
  );
  plot("Distance to the plane, m", [
    {name: "truth", colour: BLACK, read: (row) => [row.truth?.distance, 0]},
    {name: "estimate", colour: BLUE, read: (row) => [row.distance, row.distance_sigma]},
  ]);
  /** @param {"speed" | "distance"} figure @returns {ReportLine[]} */
  const observers = (figure) =>
    Object.keys(rows[0].observers).map((name, i) => ({
      name,
      colour: COLOURS[i % COLOURS.length],
      read: (row) => [row.observers[name][figure], 0],
    }));
  plot("Each observer's speed, m/s", observers("speed"));
  plot("Each observer's distance, m", observers("distance"));
  plot("Time in the estimator, ms a frame", [{name: "time", colour: BLUE, read: (row) => [1e3 * row.cost, 0]}]);
  plot("Time offset, ms", [
    {name: "offset", colour: BLUE, read: (row) => [row.time_offset && 1e3 * row.time_offset, 0]},
  ]);
  for (const draw of drawings) draw();
  drawTrack();

  for (const picture of report.pictures) {
    const figure = add(byId("pictures"), "figure");
    const frame = add(figure, "div");
    Object.assign(add(frame, "img"), {src: picture.image, alt: "A frame with its tiles"});
    const overlay = addShape(frame, "svg", {viewBox: "0 0 1 1", preserveAspectRatio: "none"});
    for (const tile of picture.tiles) addShape(overlay, "polygon", {points: tile.corners.join(" "), class: tile.kind});
    add(figure, "figcaption", `${picture.time.toFixed(1)} s`, "legend");
  }
}
