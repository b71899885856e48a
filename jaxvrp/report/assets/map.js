// The chosen plan's map.

import { markLegend, taskMarks } from "./day.js";
import { byId, dots, html, indexOfLeast, svg } from "./drawing.js";
import { drawNames, inSight, placeOnMap } from "./names.js";
import { openRoute, shown, state } from "./plan.js";
import { changeLegend, changeMarks, ownStops } from "./remarks.js";
import { absence, visitWords } from "./search.js";
import { besideOthers, sharedMarks } from "./splits.js";
import { showStreetNotes, traceOf } from "./streets.js";
import { tiles } from "./tiles.js";
import { isCustomer, routeColour, stopName, tripName } from "./trips.js";
import { frameOf, onScreen, view } from "./view.js";
import { customerOf, onTheDay } from "./week.js";

const DASHES = ["", "7 3", "2 3"];
export const MOST_NUMBERED = 30;
const MOST_TITLED = 2000; // Dots in sight. An element for each of more would make the map slow.
const LETTER_WIDTH = 8; // Roughly, to keep a depot's name inside the map.

export function drawMap(data) {
  const [map, { trips }] = [byId("map"), shown];
  // A customer who lacks a visit on another day is not crossed out on this one.
  const served = new Set(trips.flatMap((trip) => trip.stops.map((stop) => customerOf(data, stop.row))));
  const unserved = ownStops(data, shown.unserved).filter((row) => !served.has(customerOf(data, row)));
  if (!data.points) {
    map.replaceChildren(html("p", { class: "quiet" }, "The stops have no coordinates to map."));
    return;
  }
  const rowsOf = (trip) => trip.stops.map((stop) => stop.row).filter((row) => row !== null);
  const traces = trips.map((trip) => traceOf(data, trip.kind, rowsOf(trip)));
  const frame = frameOf(data, traces, map.clientWidth);
  const { width, height } = frame;
  const place = (row) => placeOnMap(data, row);
  const seen = new Set([...data.ids.keys()].filter((row) => inSight(place(row))));
  const titled = (row) => seen.size <= MOST_TITLED && seen.has(row);
  const crowded = (data.week ? served.size : data.ids.length) > 300 * view.zoom;
  const routes = trips.map((trip, index) => {
    const stops = trip.stops.filter((stop) => stop.row !== null);
    const [points, colour] = [stops.map((stop) => place(stop.row)), routeColour(data, index)];
    const [x, y] = points[0];
    const line = svg("polyline", {
      class: "route",
      points: traces[index].points.map((point) => onScreen(frame, point)).join(" "),
      stroke: colour,
      "stroke-width": (crowded ? 0.8 : 1.8) * (tiles.server ? 1.5 : 1),
      "stroke-dasharray": DASHES[Math.floor(index / data.colours.length) % DASHES.length],
    });
    const group = svg("g", { "data-route": index }, line, dots(points, crowded ? 3.5 : 7, colour));
    if (data.day) group.append(...taskMarks(stops, place, colour));
    const visits = [...stops.keys()].filter((k) => isCustomer(data, stops[k].row));
    // A number at a shared stop does not tell which line is its route's.
    const own = visits.filter((k) => !stops[k].parts);
    const away = (k) => Math.hypot(points[k][0] - x, points[k][1] - y);
    const far = indexOfLeast(own.length ? own : visits, (k) => -away(k));
    const [right, up] = stops[far].parts ? besideOthers(stops[far]) : [0, 7];
    if (trips.length <= MOST_NUMBERED)
      group.append(svg("text", { x: points[far][0] + right, y: points[far][1] - up }, trip.number));
    group.append(svg("title", {}, tripName(trip)));
    standFor(data, group, index);
    visits.forEach((k, count) => {
      const visit = { trip, stop: stops[k], order: count + 1 };
      if (titled(stops[k].row)) group.append(spot(data, stops[k].row, index, visitWords(data, visit)));
    });
    return group;
  });
  const homes = [...data.ids.keys()].filter((row) => !isCustomer(data, row));
  // From west to east, names go below and above in turn, so that neighbours' do not collide.
  homes.sort((a, b) => place(a)[0] - place(b)[0]);
  const depots = homes.flatMap((row, k) => {
    const [x, y] = place(row);
    const mark = svg("rect", { class: "home", x: x - 6, y: y - 6, width: 12, height: 12 });
    mark.append(svg("title", {}, `Depot ${stopName(data, row)}`));
    if (homes.length === 1 || homes.length > MOST_NUMBERED) return [mark];
    if (x < 0 || x > width) return [];
    const name = data.names?.[row] || data.ids[row];
    const half = Math.min((name.length * LETTER_WIDTH) / 2, width / 2);
    const at = { x: Math.min(Math.max(x, half), width - half), y: k % 2 ? y - 9 : y + 17 };
    return [mark, svg("text", { class: "depot", "text-anchor": "middle", ...at }, name)];
  });
  const cross = (row) => `M${place(row)}m-3 -3l6 6m0 -6l-6 6`;
  const d = unserved.map(cross).join("");
  const crosses = svg("path", { d, stroke: data.unservedColour, "stroke-width": 1.5 });
  const missed = unserved.filter(titled).map((row) => spot(data, row, null, absence(data, row)));
  const from = homes.length > 1 ? `${homes.length} depots` : "the depot";
  const described = { role: "img", "aria-label": `Map of ${trips.length} routes from ${from}${onTheDay(data)}` };
  const drawing = svg("svg", { width, height, ...described }, crosses, ...missed, ...routes);
  drawing.append(...depots, ...sharedMarks(data, trips, place, crowded));
  if (data.roster) drawing.append(...changeMarks(data, place));
  drawing.append(svg("g", { id: "names" }), svg("g", { id: "mark" }));
  view.drawing.replaceChildren(drawing);
  showStreetNotes(data, traces);
  byId("map-legend").replaceChildren(...(data.day ? markLegend(data, trips) : []), ...(data.roster ? changeLegend(data) : []));
  light(null);
  drawNames(data);
}

// Names a customer's dot to the pointer, and is easier to hit.
function spot(data, row, route, words) {
  const [cx, cy] = placeOnMap(data, row);
  const title = svg("title", {}, `${stopName(data, row)}: ${words}`);
  const shape = svg("circle", { class: "spot", cx, cy, r: 6 }, title);
  standFor(data, shape, route, row);
  return shape;
}

// Pointing at it lights the route up. A click opens the route, and marks any customer.
export function standFor(data, element, route, row = null) {
  element.onpointerenter = () => light(route);
  element.onpointerleave = () => light(null);
  element.onclick = (event) => {
    event.stopPropagation();
    openRoute(data, route, row);
  };
}

// With nothing pointed at, the open route is lit.
export function light(pointed) {
  const route = pointed ?? state.route;
  byId("map").classList.toggle("focused", route !== null);
  for (const shape of byId("map").querySelectorAll("[data-route]"))
    shape.classList.toggle("lit", +shape.dataset.route === route);
}
