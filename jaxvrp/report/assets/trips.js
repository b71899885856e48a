// A plan's routes and stops.

import { extent } from "./drawing.js";
import { shown } from "./plan.js";
import { linkParts } from "./splits.js";
import { stopsOf } from "./steps.js";
import { addHours, customerOf, dayOf } from "./week.js";

// Further depots are the rows behind the customers.
export const isCustomer = (data, row) => row > 0 && row <= data.customers;

// A route may keep the number that it has in an earlier plan.
export const routeNumber = (data, plan, index) => data.numbers[plan]?.[index] ?? index + 1;

// People are shown `stops`. The download has them as they are `priced`.
export function tripsOf(data, plan) {
  const trips = data.plans[plan].map((route, index) => ({
    number: routeNumber(data, plan, index),
    priced: stopsOf(data, route),
    leaves: data.steps.leaves[route],
    kind: data.kinds[route],
    day: dayOf(data, route),
    when: data.week?.titles[dayOf(data, route)],
    name: data.fleet?.vehicles[plan][index],
    cost: data.fleet?.costs[route],
    overtime: data.fleet?.overtime[route],
    capacities: data.capacities[data.kinds[route]],
  }));
  if (data.week?.hours) for (const trip of trips) addHours(data, trip);
  for (const trip of trips) trip.stops = asDriven(trip);
  if (data.day?.splits) linkParts(trips);
  return trips;
}

// `formats/exports/setting_out.py` has found when it `leaves`, if that is later than priced.
function asDriven({ priced, leaves }) {
  if (leaves === null) return priced;
  const [depot, first, ...further] = priced;
  const leaving = { ...depot, arrival: leaves, start: leaves, departure: leaves };
  return [leaving, { ...first, arrival: first.start }, ...further];
}

export const peakLoad = (stops, measure) => extent(stops.map((stop) => stop.loads[measure]))[1];
// The record of a last depot holds what is brought there.
export const loadsAfter = ({ activity, loads }) => (activity === "end" ? loads.map(() => 0) : loads);

// The first of a set of alternatives stands for them all.
export const leaderOf = (data, row) => data.day?.leaders[row] ?? row;

// A row for each customer, however many visits it lacks.
export function leftOut(data, trips) {
  const served = new Set(trips.flatMap((trip) => trip.stops).map((stop) => leaderOf(data, stop.row)));
  const lacks = (row) => leaderOf(data, row) === row && !served.has(row);
  const rows = [...data.ids.keys()].filter((row) => isCustomer(data, row) && lacks(row));
  return rows.filter((row, k) => !k || customerOf(data, row) !== customerOf(data, rows[k - 1]));
}

// A route's times, for the page and for paper. The date on which it leaves is written only once.
export function timesOf({ notation }, stops) {
  const leaves = notation.moment(stops[0].departure);
  const date = notation.clock === "date" ? leaves.slice(0, 11) : "";
  const undated = (text) => text.replaceAll(date, "");
  const at = ({ activity, arrival, start, departure }) => {
    const times = [activity === "break" ? start : arrival, start, departure];
    const [arrive, begin, leave] = times.map((time) => undated(notation.moment(time)));
    return {
      arrive: activity === "start" ? "" : arrive,
      start: activity === "start" || activity === "end" ? "" : begin,
      leave: activity === "end" ? "" : leave,
    };
  };
  return { leaves, undated, at };
}

// What comes off the vehicle at a depot, and what goes on.
export const movedAt = ({ notation }, stop) =>
  Object.entries({ unload: stop.unloaded, load: stop.loaded })
    .filter(([, loads]) => loads.some(Boolean))
    .map(([verb, loads]) => `${verb} ${notation.loads(loads)}`);

export const slotColour = (data, slot) => `var(--route-${slot % data.colours})`;
export const routeColour = (data, index) => slotColour(data, shown.trips[index]?.slot ?? index);
export const stopName = ({ ids, names }, row) =>
  names?.[row] && names[row] !== ids[row] ? `${ids[row]} ${names[row]}` : ids[row];

export function tripName({ name, number, when, driver }) {
  if (when) return `${when}: Route ${number}, ${driver}`;
  return name === undefined ? `Vehicle ${number}` : `Route ${number}, ${name}`;
}
