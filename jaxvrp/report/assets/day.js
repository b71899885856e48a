// Days with more than deliveries.

import { byId, html, svg } from "./drawing.js";
import { sharedCount, sharedKey } from "./splits.js";
import { clockTicks, shareOf } from "./timelines.js";
import { peakLoad } from "./trips.js";
import { fullness } from "./vehicles.js";

const MARKS = {
  collect: "m-4 -4h8v8h-8z",
  "pick up": "m0 -6l5.5 9.5h-11z",
  "drop off": "m0 6l5.5 -9.5h-11z",
};

// Hollow marks over the dots of the stops that are more than a delivery.
export function taskMarks(stops, place, colour) {
  const mark = ({ activity, row }) => {
    const name = Object.keys(MARKS).findLast((words) => activity.includes(words));
    return name ? `M${place(row)}${MARKS[name]}` : "";
  };
  const d = stops.map(mark).join("");
  return d ? [svg("path", { class: "marks", d, stroke: colour })] : [];
}

export function markLegend(data, trips) {
  const key = (name) =>
    svg(
      "svg",
      { width: 14, height: 14, "aria-hidden": true },
      svg("path", { class: "marks", d: `M7 7${MARKS[name]}`, stroke: "currentColor" }),
    );
  const keys = data.day.marks.map((name) => html("span", {}, key(name), name));
  if (sharedCount(trips)) keys.push(sharedKey(data));
  return keys.length ? [html("div", { class: "legend" }, ...keys)] : [];
}

// What is on board through the day, in one measure. It changes when the vehicle leaves a stop.
export function loadChart(data, { stops, capacities }, measure, day) {
  const [height, top, bottom] = [112, 22, 92];
  const [capacity, peak] = [capacities[measure], peakLoad(stops, measure)];
  const x = (time) => 1000 * shareOf(day, time);
  const y = (load) => bottom - (load / (Math.max(capacity ?? 0, peak) || 1)) * (bottom - top);
  const steps = stops.map((stop) => `H${x(stop.departure)}V${y(stop.loads[measure])}`);
  const d = `M${x(stops[0].departure)} ${bottom}${steps.slice(0, -1).join("")}`;
  const most = fullness(data, measure, peak, capacity);
  const words = `${data.measures?.[measure] ?? "Load"} on board: at most ${most}`;
  const line = (load, kind) => svg("path", { class: kind, d: `M0 ${y(load)}H1000` });
  return svg(
    "svg",
    { class: "load-chart", width: "100%", height, role: "img", "aria-label": words },
    svg(
      "svg",
      { viewBox: `0 0 1000 ${height}`, preserveAspectRatio: "none" },
      line(0, "grid"),
      svg("path", { class: "aboard", d: `${d}H${x(stops.at(-1).departure)}V${bottom}` }),
      ...(capacity === null ? [] : [line(capacity, "capacity")]),
    ),
    svg("text", { y: 14 }, words),
    ...clockTicks(data, day, byId("stops").clientWidth, height - 5, -15),
  );
}
