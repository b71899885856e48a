// Names on the map, and the mark on the chosen customer.

import { byId, svg } from "./drawing.js";
import { shown, state } from "./plan.js";
import { isCustomer } from "./trips.js";
import { onScreen, view } from "./view.js";
import { customerOf } from "./week.js";

const MOST_NAMED = 40; // With more in sight, only the open route's stops are named.
const LONGEST_NAME = 22;
const NAME_LETTER = 6.2; // Roughly, in pixels.

export const inSight = ([x, y]) => x >= 0 && y >= 0 && x <= view.frame.width && y <= view.frame.height;
export const placeOnMap = (data, row) => onScreen(view.frame, data.points[row]);

function shortName({ ids, names }, row) {
  const letters = [...(names?.[row] || ids[row])];
  const cut = letters.length > LONGEST_NAME ? [...letters.slice(0, LONGEST_NAME - 1), "…"] : letters;
  return cut.join("");
}

// To the right of its dot, unless it would leave the map.
function nameAt(data, row, gap) {
  const [[x, y], name] = [placeOnMap(data, row), shortName(data, row)];
  const width = name.length * NAME_LETTER;
  const left = x + gap + width > view.frame.width;
  const at = { x: left ? x - gap : x + gap, y: y + 4, "text-anchor": left ? "end" : "start" };
  const box = { from: left ? at.x - width : at.x, to: left ? at.x : at.x + width, y };
  return { box, text: svg("text", at, name) };
}

const collide = (a, b) => a.from < b.to && b.from < a.to && Math.abs(a.y - b.y) < 13;

// A name that would cover another is left out, until the reader zooms in.
export function drawNames(data) {
  if (!data.points) return;
  const rowsOf = (trip) => trip.stops.map((stop) => stop.row);
  const seen = (rows) => rows.filter((r) => isCustomer(data, r) && inSight(placeOnMap(data, r)));
  const own = state.route === null ? [] : seen(rowsOf(shown.trips[state.route]));
  const all = view.zoom > 1 ? seen(data.week ? shown.trips.flatMap(rowsOf) : [...data.ids.keys()]) : [];
  const rows = [...seen([state.stop]), ...own, ...(all.length <= MOST_NAMED ? all : [])];
  const taken = [...byId("map").querySelectorAll(".depot")].map((text) => {
    const { x, y, width, height } = text.getBBox();
    return { from: x, to: x + width, y: y + height / 2 };
  });
  const names = [];
  for (const row of [...new Set(rows.map((each) => customerOf(data, each)))].slice(0, 2 * MOST_NAMED)) {
    const marked = row === state.stop;
    const { box, text } = nameAt(data, row, marked ? 14 : 6);
    if (!marked && taken.some((other) => collide(other, box))) continue;
    taken.push(box);
    if (!marked) names.push(text);
  }
  byId("names").replaceChildren(...names);
  markStop(data, state.stop);
}

export function markStop(data, row) {
  if (!data.points) return;
  if (row === null) return byId("mark").replaceChildren();
  const [cx, cy] = placeOnMap(data, row);
  byId("mark").replaceChildren(svg("circle", { cx, cy, r: 10 }), nameAt(data, row, 14).text);
}
