// Orders that several vehicles or trips share.

import { amountCells } from "./download.js";
import { html, svg } from "./drawing.js";
import { capitalised } from "./lists.js";
import { standFor } from "./map.js";
import { trimmed } from "./notation.js";
import { state } from "./plan.js";
import { isCustomer, routeColour, routeNumber, stopName, tripName } from "./trips.js";

const PIE_RADIUS = 8;
const NUMBER_WIDTH = 16;

// Each visit that brings part of an order learns its `route`, and all the order's `parts`.
export function linkParts(trips) {
  const orders = new Map();
  trips.forEach(({ stops }, route) => {
    for (const stop of stops.filter(({ share }) => share < 1)) {
      if (!orders.has(stop.row)) orders.set(stop.row, []);
      Object.assign(stop, { route, parts: orders.get(stop.row) }).parts.push(stop);
    }
  });
}

const sharedOrders = (trips) => [
  ...new Set(trips.flatMap((trip) => trip.stops.map((stop) => stop.parts).filter(Boolean))),
];
export const sharedCount = (trips) => sharedOrders(trips).length;

// A whole order, by what is done with it.
const handled = (data, row) => ({
  deliver: data.demands[row],
  collect: data.day.splits.collections[row],
});

// A visit's part in each measure, as `formats/exports/parts.py` has it.
const partOf = (data, { row, share }, task) =>
  handled(data, row)[task].map((whole) =>
    share < 1 ? +(whole * share).toPrecision(data.day.splits.digits) : whole,
  );

export function partWords(data, stop, task) {
  const parts = stop.share < 1 ? [partOf(data, stop, task)] : [];
  return data.notation.loads(...parts, handled(data, stop.row)[task]);
}

// As a driver's list has it.
export function partTasks(data, stop) {
  const tasks = stop.activity.split(" and ").filter((task) => task in handled(data, stop.row));
  const words = (task) => `${capitalised(task)} ${partWords(data, stop, task)}`;
  return tasks.map(words).join(". ") || "Visit";
}

export function partCells(data, stop) {
  const splits = data.day?.splits;
  if (!splits || !isCustomer(data, stop.row)) return {};
  return {
    ...amountCells(data, data.demandHeadings, partOf(data, stop, "deliver")),
    ...amountCells(data, splits.collectHeadings, partOf(data, stop, "collect")),
    share: trimmed(stop.share, splits.decimals),
  };
}

export function sharedWith(data, stop) {
  const routes = new Set((stop.parts ?? []).filter((part) => part !== stop).map((part) => part.route));
  const again = routes.delete(stop.route) ? ["another trip"] : [];
  const noun = (data.fleet ? "route" : "vehicle") + (routes.size > 1 ? "s" : "");
  const numbers = [...routes].map((route) => routeNumber(data, state.plan, route));
  const others = routes.size ? [`${noun} ${numbers.join(", ")}`] : [];
  return stop.parts ? `, shared with ${[...again, ...others].join(" and ")}` : "";
}

// A ring, with a slice in each of these colours.
function pie([x, y], radius, slices) {
  const point = (turn) =>
    `${x + radius * Math.sin(2 * Math.PI * turn)} ${y - radius * Math.cos(2 * Math.PI * turn)}`;
  let turn = 0;
  const paths = slices.map(({ share, ...attributes }) => {
    const arc = `${point(turn)}A${radius} ${radius} 0 ${+(share > 0.5)} 1 ${point((turn += share))}`;
    return svg("path", { class: "slice", d: `M${x} ${y}L${arc}z`, ...attributes });
  });
  return [svg("circle", { class: "rim", cx: x, cy: y, r: radius + 0.6 }), ...paths];
}

// They lie above all routes, since a later route's dot would hide an earlier one's slice.
export function sharedMarks(data, trips, place, crowded) {
  return sharedOrders(trips).flatMap((parts) => {
    const { row } = parts[0];
    const words = (p) => (p.activity === "deliver" ? partWords(data, p, "deliver") : partTasks(data, p));
    const lines = parts.map((p) => `${tripName(trips[p.route])}: ${words(p)}`);
    const slices = parts.map(({ share, route }) => ({
      share,
      fill: routeColour(data, route),
      "data-route": route,
    }));
    const shapes = pie(place(row), crowded ? PIE_RADIUS / 2 : PIE_RADIUS, slices);
    for (const shape of shapes)
      shape.append(svg("title", {}, [stopName(data, row), ...lines].join("\n")));
    parts.forEach(({ route }, k) => standFor(data, shapes[k + 1], route, row));
    return shapes;
  });
}

// How far right and up a route's number goes, so that those at one stop stand in a row.
export const besideOthers = (stop) => [
  (stop.parts.indexOf(stop) - (stop.parts.length - 1) / 2) * NUMBER_WIDTH,
  PIE_RADIUS + 4,
];

export function sharedKey(data) {
  const slices = [0.6, 0.4].map((share, k) => ({ share, fill: routeColour(data, k) }));
  const key = svg("svg", { width: 14, height: 14, "aria-hidden": true }, ...pie([7, 7], 5.5, slices));
  return html("span", {}, key, "shared order, with a slice for each visit's part");
}
