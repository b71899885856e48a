// Each vehicle's row: its timeline, load and cost.

import { html, swatch } from "./drawing.js";
import { standFor } from "./map.js";
import { counted } from "./notation.js";
import { fateOf, isVisit } from "./remarks.js";
import { bar, phases } from "./timelines.js";
import { isCustomer, peakLoad, routeColour, tripName } from "./trips.js";

// A load beside its capacity, if there is one.
export const fullness = ({ notation }, measure, load, capacity, between) =>
  notation.load(measure, capacity === null ? [load] : [load, capacity], between);

// How full the vehicle is at its fullest, in each measure.
export function meters(data, { stops, capacities }) {
  return capacities.map((capacity, measure) => {
    const load = peakLoad(stops, measure);
    const carried = fullness(data, measure, load, capacity, " / ");
    const [name, label] = [data.measures?.[measure], data.notation.loadNames[measure]];
    const style = `--full: ${capacity ? (100 * load) / capacity : 0}%`;
    const named = label ? [html("bdi", {}, label)] : [];
    const element = html("span", { class: capacity !== null && load > capacity + 1e-6 ? "load exceeded" : "load", style }, ...named, carried);
    return { element, words: `${data.day?.risingLoads ? "peak " : ""}${name ?? "load"} ${carried}` };
  });
}

export function tripWords(data, trip) {
  const [{ notation }, { stops, cost }, last] = [data, trip, trip.stops.at(-1)];
  const count = stops.filter((stop) => isVisit(data, stop.row)).length;
  const reloads = stops.filter((stop) => stop.activity === "reload").length;
  return [
    `${tripName(trip)}${trip.when ? "," : ":"} ${counted(count, "stop")}`,
    ...(reloads ? [counted(reloads, "reload")] : []),
    isCustomer(data, last.row) || last.row === null
      ? `${fateOf(data, trip) === "out of service" ? "out of service" : "done"} at ${notation.moment(last.departure)}`
      : `back at ${notation.moment(last.arrival)}`,
    ...meters(data, trip).map((load) => load.words),
    ...(data.fleet ? [`cost ${notation.money(cost)}`] : []),
    ...(trip.overtime?.priced ? [`including ${trip.overtime.priced}`] : []),
  ].join(", ");
}

export function vehicle(data, trip, index, day) {
  const words = tripWords(data, trip);
  const called = data.fleet || data.week ? [": ", html("bdi", {}, trip.driver ?? trip.name)] : [];
  const fate = fateOf(data, trip) ?? "unchanged";
  const marks = fate === "unchanged" ? [] : [html("span", { class: "fate" }, fate)];
  if (trip.overtime?.words) marks.push(html("span", { class: "fate" }, "overtime"));
  const row = html(
    "button",
    { type: "button", class: "row", title: words, "aria-label": words },
    html("span", { class: "who" }, swatch(routeColour(data, index)), trip.number, ...called, ...marks),
    bar(data, day, phases(data, trip.stops)),
    html("span", { class: "loads" }, ...meters(data, trip).map((load) => load.element)),
    ...(data.fleet ? [html("span", { class: "cost" }, data.notation.money(trip.cost))] : []),
  );
  standFor(data, row, index);
  [row.onfocus, row.onblur] = [row.onpointerenter, row.onpointerleave];
  return row;
}
