// Which drivers a replan affects.

import { byId, html } from "../../report/drawing.js";
import { state } from "../../report/plan.js";
import { tripName, tripsOf } from "../../report/trips.js";
import { bullets } from "../parts.js";

export function driversToTell(data, plan) {
  const { routes = {}, notices, emptied } = data.roster?.plans[plan] ?? {};
  if (!Object.keys(routes).length) return [];
  const driven = tripsOf(data, plan).map((trip) => [trip.number, tripName({ ...trip, driver: trip.name })]);
  const titles = new Map([...emptied, ...driven]);
  const affected = [...titles].filter(([number]) => routes[number] && routes[number] !== "unchanged");
  const lines = affected.map(([number, title]) => `${title}: ${notices[number]}`);
  return [html("h3", {}, "Drivers to tell"), lines.length ? bullets(lines, { id: "drivers" }) : html("p", { id: "drivers" }, "No driver's route changes.")];
}

export function connectDrivers(data) {
  byId("plan").addEventListener("planshown", () => byId("changes").append(...driversToTell(data, state.plan)));
}
