// The chosen plan, its open route and its marked customer.

import { writeAddress } from "./address.js";
import { byId, extent, figure, html } from "./drawing.js";
import { markInGlance, showGlance } from "./glance.js";
import { MOST_NUMBERED, drawMap, light } from "./map.js";
import { drawNames, inSight, placeOnMap } from "./names.js";
import { numberText } from "./notation.js";
import { ownStops, reasonOf, showChanges, stopItem } from "./remarks.js";
import { showFound, visitsTo, whereabouts } from "./search.js";
import { sharedCount } from "./splits.js";
import { showStops } from "./stops.js";
import { drawClock } from "./timelines.js";
import { shadeSlowHours } from "./traffic.js";
import { leftOut, tripsOf } from "./trips.js";
import { vehicle } from "./vehicles.js";
import { view } from "./view.js";
import { customerOf, openDay, showDays, slotsOf, tripsOn } from "./week.js";

// Until a route is chosen the first is listed, and none stands out on the map.
// `route` is a place among `shown.trips`, which of several days are those of `state.day`.
export const state = { plan: null, day: null, route: null, stop: null };
export const shown = { everyTrip: [], trips: [], slots: [], unserved: [], day: [0, 1] };

// The planner's page adds its own parts to the plan's.
const announce = (name) => byId("plan").dispatchEvent(new Event(name));

export function showPlan(data) {
  const everyTrip = (shown.everyTrip = tripsOf(data, state.plan));
  if (data.week) shown.slots = slotsOf(data, everyTrip);
  state.day = dayWith(data, state.day, state.stop) ?? everyTrip[0]?.day ?? 0;
  const trips = tripsOn(state.day);
  // All days have one clock, so that they can be compared.
  const stops = everyTrip.flatMap((trip) => trip.stops);
  const [first, last] = extent(stops.flatMap((stop) => [stop.arrival, stop.departure]));
  const day = stops.length ? [first, last > first ? last : first + 1] : [0, 1];
  Object.assign(shown, { trips, day, unserved: leftOut(data, everyTrip), listed: null });
  state.route = routeWith(data, state.route < trips.length ? state.route : null, state.stop);
  byId("plan-title").textContent = `Plan ${state.plan + 1}`;
  byId("plan-figures").replaceChildren(
    ...Object.entries(data.nouns).map(([name, noun]) =>
      figure(noun, data.notation.figure(name, data.figures[name][state.plan])),
    ),
    ...(data.day?.splits ? [figure("shared orders", numberText(sharedCount(trips)))] : []),
  );
  byId("leaving").hidden = trips.every((trip) => trip.leaves === null);
  byId("plan-notes").replaceChildren(...data.planNotes[state.plan].map((words) => html("p", {}, html("bdi", {}, words))));
  if (data.week) {
    showGlance(data);
    showDays(data);
  }
  drawMap(data);
  byId("vehicles").replaceChildren(...trips.map((trip, k) => vehicle(data, trip, k, day)));
  drawClock(data, day, byId("clock"));
  if (data.day?.traffic) shadeSlowHours(data, day);
  byId("stops").replaceChildren();
  showChanges(data);
  showLeftOut(data, shown.unserved);
  showFound(data);
  announce("planshown");
  showRoute(data);
}

function showLeftOut(data, unserved) {
  const missing = ownStops(data, unserved).map((row) => stopItem(data, row, reasonOf(data, row)[1]));
  const elsewhere = html("p", {}, html("code", {}, `jaxvrp pick --plan ${state.plan + 1}`), " says why.");
  const words = `${data.week ? "Customers with visits missing" : "Not served"}: ${numberText(missing.length)}${data.points ? ", crossed on the map" : ""}`;
  byId("unserved").hidden = !missing.length;
  byId("unserved").open = missing.length <= MOST_NUMBERED;
  byId("unserved").replaceChildren(
    html("summary", {}, words),
    html("ul", {}, ...missing),
    ...(state.plan in data.reasons.plans || !missing.length ? [] : [elsewhere]),
  );
}

// The day to show for a customer: the one that is asked for, if it has a visit then.
function dayWith(data, day, row) {
  const days = row === null ? [] : visitsTo(data, row).map((visit) => visit.trip.day);
  return days.includes(day) ? day : (days[0] ?? day);
}

// The route to open for a customer: the one that is asked for, if it calls there.
function routeWith(data, route, row) {
  if (row === null) return route;
  const routes = visitsTo(data, row).flatMap(({ trip, route }) => (trip.day === state.day ? [route] : []));
  return routes.includes(route) ? route : (routes[0] ?? null);
}

function showRoute(data) {
  const [listed, rows] = [state.route ?? 0, [...byId("vehicles").children]];
  rows.forEach((row, k) => row.setAttribute("aria-pressed", k === listed));
  if (rows.length && listed !== shown.listed) {
    showStops(data, shown.trips[listed], listed, shown.day);
    revealVehicle(rows[listed]);
  }
  shown.listed = listed;
  for (const each of byId("plan").querySelectorAll("[data-row]"))
    each.setAttribute("aria-current", customerOf(data, +each.dataset.row) === state.stop);
  if (data.week) markInGlance();
  byId("marked").replaceChildren(...(state.stop === null ? [] : whereabouts(data, state.stop)));
  announce("routeshown");
  if (!data.points) return;
  byId("all-routes").hidden = state.route === null;
  light(null);
  drawNames(data);
}

// Within its own list, and without moving the page.
function revealVehicle(row) {
  const list = byId("timelines");
  const [box, own] = [list.getBoundingClientRect(), row.getBoundingClientRect()];
  if (own.bottom > box.bottom || own.top < box.top + list.firstElementChild.offsetHeight)
    list.scrollTop += own.top - box.top - box.height / 2;
}

// The reader chooses a route, or a customer and with it a route.
export function openRoute(data, route, row = null) {
  const day = dayWith(data, state.day, row);
  state.stop = customerOf(data, row);
  if (day === state.day) state.route = routeWith(data, route, row);
  else openDay(data, day);
  if (row !== null && data.points && !inSight(placeOnMap(data, row))) {
    view.centre = data.points[row];
    drawMap(data);
  }
  showRoute(data);
  writeAddress(data);
}
