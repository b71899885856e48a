// Why stops are left out, and what changed, is done or is locked. `report/remarks.py` has the words.

import { asText } from "./download.js";
import { byId, html, svg } from "./drawing.js";
import { openRoute, shown, state } from "./plan.js";
import { MOST_FOUND } from "./search.js";
import { isCustomer, stopName } from "./trips.js";

const CHANGE_MARKS = {
  moved: "m0 -8l8 8l-8 8l-8 -8z",
  new: "m-7.5 0a7.5 7.5 0 1 0 15 0a7.5 7.5 0 1 0 -15 0",
  dropped: "m-6 -6h12v12h-12z",
};
const BREAKDOWN_MARK = "m0 -13l12 21h-24z";
const TOLD = ["changed", "new"];

// Its code and its sentence, if the page has them.
export const reasonOf = ({ reasons }, row) => reasons.texts[reasons.plans[state.plan]?.[row]] ?? [];
export const standingOf = (data, row) => data.roster?.stops[row] ?? {};
export const remarksOf = (data) => data.roster?.plans[state.plan];
const changeOf = (data, row) => remarksOf(data)?.changed[row];
export const changeWords = (data, row) => standingOf(data, row)[changeOf(data, row)];
export const fateOf = (data, trip) => remarksOf(data)?.routes[trip.number];
export const ownStops = (data, rows) => rows.filter((row) => !standingOf(data, row).breakdown);
const isStranded = (data, row) => standingOf(data, row).cells?.status === "out of service";
export const isVisit = (data, row) => isCustomer(data, row) && !isStranded(data, row);

// Under a stop's name, on the page and on paper.
export function stopRemarks(data, row) {
  const { state: status, lock } = standingOf(data, row);
  const remarks = { status, change: changeWords(data, row), lock };
  return Object.entries(remarks)
    .filter(([, words]) => words)
    .map(([kind, words]) => html("div", { class: kind }, html("bdi", {}, words)));
}

export function remarkCells(data, row, trip) {
  const [change, own] = [changeOf(data, row), standingOf(data, row).cells];
  const cells = { ...own, change, was_on: change && own.was_on };
  if (trip) return { ...cells, tell: TOLD.includes(fateOf(data, trip)) ? "yes" : "" };
  const [reason_code, reason = ""] = reasonOf(data, row);
  return { ...cells, reason_code, reason: asText(reason) };
}

export function showChanges(data) {
  const { summary = [], changed = {} } = remarksOf(data) ?? {};
  const rows = Object.keys(changed).map(Number);
  const tripAt = new Map(shown.everyTrip.flatMap((trip) => trip.stops.map((stop) => [stop.row, trip])));
  const items = ownStops(data, rows).map((row) => {
    const [trip, { from }] = [tripAt.get(row), standingOf(data, row)];
    const about = trip && [trip.name, trip.when].filter(Boolean).join(", ");
    const on = trip && `route ${trip.number}${about && ` (${about})`}`;
    const words = { moved: `from ${from} to ${on}`, new: `new, on ${on}`, dropped: `dropped from ${from}` };
    return stopItem(data, row, words[changed[row]]);
  });
  const list = html("details", {}, html("summary", {}, "Which stops"), html("ul", {}, ...items));
  list.open = items.length <= MOST_FOUND;
  const sentences = summary.map((words) => html("p", {}, html("bdi", {}, words)));
  byId("changes").hidden = !summary.length;
  byId("changes").replaceChildren(
    html("h3", {}, "Against the earlier plan"),
    ...sentences,
    ...(items.length ? [list] : []),
  );
}

// A click marks the stop on the map.
export function stopItem(data, row, words) {
  const name = html("strong", {}, html("bdi", {}, stopName(data, row)));
  const said = words ? [": ", html("bdi", {}, words)] : [];
  const button = html("button", { type: "button", "data-row": row }, name, ...said);
  button.onclick = () => openRoute(data, null, row);
  return html("li", {}, button);
}

// The rows of each kind of mark that the plan has.
function markedRows(data) {
  const rows = [...data.ids.keys()];
  const today = new Set(shown.trips.flatMap((trip) => trip.stops.map((stop) => stop.row)));
  const inView = (row) => !data.week || today.has(row) || changeOf(data, row) === "dropped";
  const own = ownStops(data, rows).filter(inView);
  const kinds = Object.entries(CHANGE_MARKS).map(([name, shape]) => ({
    name,
    shape,
    rows: own.filter((row) => changeOf(data, row) === name),
  }));
  const stranded = rows.filter((row) => isStranded(data, row));
  kinds.push({ name: "breakdown", shape: BREAKDOWN_MARK, rows: stranded });
  return kinds.filter((kind) => kind.rows.length);
}

export const changeMarks = (data, place) =>
  markedRows(data).map(({ name, shape, rows }) =>
    svg("path", { class: `change-mark ${name}`, d: rows.map((row) => `M${place(row)}${shape}`).join("") }),
  );

export function changeLegend(data) {
  const keys = markedRows(data).map(({ name, shape }) => {
    const mark = svg("path", { class: `change-mark ${name}`, d: `M14 14${shape}` });
    const key = svg("svg", { width: 20, height: 20, viewBox: "0 0 28 28", "aria-hidden": true }, mark);
    return html("span", {}, key, name);
  });
  return keys.length ? [html("div", { class: "legend" }, ...keys)] : [];
}

// Over a bar: what is past is pale, and ends at a line.
export function pastOf(now, x) {
  if (now === null) return [];
  const [pale, line] = [`M0 0H${x(now)}V14H0z`, `M${x(now)} -5V19`];
  return [svg("path", { class: "past", d: pale }), svg("path", { class: "now", d: line })];
}
