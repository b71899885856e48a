// All days at a glance: what each vehicle does on each, and the totals.

import { byId, html, swatch } from "./drawing.js";
import { counted, joined } from "./notation.js";
import { shown, state } from "./plan.js";
import { fateOf, isVisit } from "./remarks.js";
import { isCustomer, slotColour } from "./trips.js";
import { meters } from "./vehicles.js";
import { openDay, tripsOn } from "./week.js";

const LEAST_COLUMN = 118; // Pixels. With less for each day, the days are listed one below another.

export const sum = (values) => values.reduce((total, value) => total + value, 0);
const lines = (...texts) => texts.flatMap((words) => [" ", html("span", {}, words)]);

// Stops, distance and hours, of one trip or of several.
function workOf(data, trips) {
  const { notation } = data;
  const count = sum(trips.map(({ stops }) => stops.filter((stop) => isVisit(data, stop.row)).length));
  const driven = sum(trips.map(({ stops }) => stops.findLast((stop) => stop.row !== null).distance));
  const time = sum(trips.map(({ stops }) => stops.at(-1).departure - stops[0].arrival));
  return [
    counted(count, "stop"),
    joined(notation.distance(driven), !notation.distanceUnit && "in distance"),
    joined(notation.duration(time), !notation.seconds && "in time"),
  ];
}

function totalsOf(data, trips, noun, { withLoads = true } = {}) {
  if (!trips.length) return [html("span", { class: "quiet" }, "No routes")];
  const visits = trips.flatMap(({ stops }) => stops.filter((stop) => isCustomer(data, stop.row)));
  const moved = Object.entries({ delivers: "unloaded", collects: "loaded" }).flatMap(([verb, field]) => {
    const loads = data.capacities[0].map((_, m) => sum(visits.map((stop) => stop[field][m])));
    const each = loads.map((load, m) => joined(data.notation.loadNames[m], data.notation.load(m, [load])));
    const said = each.map((words, m) => words + (m < each.length - 1 ? "," : ""));
    return withLoads && loads.some(Boolean) ? [html("span", { class: "moved" }, ...lines(verb, ...said))] : [];
  });
  const cost = data.fleet ? [`cost ${data.notation.money(sum(trips.map((trip) => trip.cost)))}`] : [];
  const figures = lines(...workOf(data, trips), ...cost);
  return [html("div", { class: "facts" }, html("strong", {}, counted(trips.length, noun)), ...figures, ...moved)];
}

function revealDay(data, day, route) {
  openDay(data, day, route);
  (shown.trips.length ? byId("map") : byId("day-off")).scrollIntoView({ block: "nearest" });
}

function routeButton(data, trip, ...heading) {
  const fate = fateOf(data, trip) ?? "unchanged";
  const button = html(
    "button",
    { type: "button", id: `route-${trip.number}`, "data-number": trip.number },
    html("span", { class: "facts" }, html("strong", {}, ...heading), ...lines(...workOf(data, [trip]))),
    html("span", { class: "loads" }, ...meters(data, trip).map((load) => load.element)),
    ...(fate === "unchanged" ? [] : [html("span", { class: "fate" }, fate)]),
  );
  button.onclick = () => revealDay(data, trip.day, tripsOn(trip.day).indexOf(trip));
  return button;
}

function dayButton(data, day) {
  const title = html("bdi", {}, ...lines(...data.week.titles[day].split(" ")));
  const button = html("button", { type: "button", class: "plain", id: `glance-${day}` }, title);
  button.onclick = () => revealDay(data, day);
  return button;
}

const slotName = (data, slot) => [swatch(slotColour(data, slot)), html("bdi", {}, shown.slots[slot].name)];
const marking = (day) => (day === state.day ? { class: "today" } : {});

function vehiclesByDays(data, days) {
  const trips = days.flatMap(tripsOn);
  const cells = (content) => days.map((day) => html("td", marking(day), ...content(day)));
  const rows = shown.slots.map(({ works }, slot) => {
    const own = trips.filter((trip) => trip.slot === slot);
    const work = (day) => {
      const trip = own.find((each) => each.day === day);
      const idle = html("span", { class: "quiet" }, works[day] ? "Not needed" : "Day off");
      return [trip ? routeButton(data, trip, `Route ${trip.number}`) : idle];
    };
    const total = html("td", { class: "total" }, ...totalsOf(data, own, "day", { withLoads: false }));
    return html("tr", {}, html("th", { scope: "row" }, ...slotName(data, slot)), ...cells(work), total);
  });
  const heads = days.map((day) => html("th", { scope: "col", ...marking(day) }, dayButton(data, day)));
  const totals = html(
    "tr",
    { class: "total" },
    html("th", { scope: "row" }, "All vehicles"),
    ...cells((day) => totalsOf(data, tripsOn(day), "vehicle")),
    html("td", {}, ...totalsOf(data, trips, "route")),
  );
  const all = days.length < data.week.names.length ? "These days" : "All days";
  const head = html("tr", {}, html("td"), ...heads, html("th", { scope: "col" }, all));
  return html("table", {}, html("thead", {}, head), html("tbody", {}, ...rows, totals));
}

function dayByDay(data, days) {
  const items = days.map((day) => {
    const routes = tripsOn(day).map((trip) =>
      routeButton(data, trip, ...slotName(data, trip.slot), ",", ...lines(`route ${trip.number}`)),
    );
    const total = html("div", { class: "total" }, ...totalsOf(data, tripsOn(day), "vehicle"));
    return html("li", marking(day), dayButton(data, day), total, html("div", { class: "routes" }, ...routes));
  });
  const all = html("div", { class: "total" }, ...totalsOf(data, shown.everyTrip, "route"));
  return html("ul", {}, ...items, html("li", {}, html("strong", {}, "All days"), all));
}

// A longer plan gets a table for each week.
export function showGlance(data) {
  const [glance, days] = [byId("glance"), [...data.week.names.keys()]];
  const fits = (some) => glance.clientWidth >= LEAST_COLUMN * (some.length + 2);
  const { weeks } = data.week;
  const byWeek = [...new Set(weeks)].map((week) => days.filter((day) => weeks[day] === week));
  const tables = fits(days) ? [days] : byWeek;
  if (!tables.every(fits)) return glance.replaceChildren(dayByDay(data, days));
  glance.replaceChildren(...tables.map((some) => vehiclesByDays(data, some)));
  if (tables.length > 1) glance.append(dayByDay(data, []));
}

export function markInGlance() {
  const open = shown.trips[state.route]?.number;
  for (const button of byId("glance").querySelectorAll("[data-number]"))
    button.setAttribute("aria-pressed", +button.dataset.number === open);
}
