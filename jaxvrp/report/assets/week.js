// Several days. The page shows one at a time, and a customer has a row for each of its visits.

import { writeAddress } from "./address.js";
import { byId, filled, html } from "./drawing.js";
import { showPlan, shown, state } from "./plan.js";
import { visitsTo } from "./search.js";

// The first of its rows stands for the customer.
export const customerOf = (data, row) => data.week?.customerOf[row] ?? row;
export const dayOf = (data, route) => data.week?.dayOfKind[data.kinds[route]] ?? 0;
export const tripsOn = (day) => shown.everyTrip.filter((trip) => trip.day === day);
export const onTheDay = (data) => (data.week ? ` on ${data.week.titles[state.day]}` : "");

// Each trip learns its `driver`, and that one's `slot`, which is its row and colour on every day.
export function slotsOf({ week }, trips) {
  const drivers = week.drivers[state.plan];
  const distinct = [...new Map(drivers.map((driver) => [String(driver), driver])).values()];
  distinct.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const slots = new Map(distinct.map((driver, slot) => [String(driver), slot]));
  drivers.forEach((driver, k) => Object.assign(trips[k], { driver: driver[2], slot: slots.get(String(driver)) }));
  return distinct.map(([row, , name]) => ({ name, works: week.works[row] }));
}

// Where the days differ, each stop gets the hours of its own.
export function addHours({ week }, { priced, day }) {
  for (const stop of priced) stop.hours = week.hours[`${day} ${stop.row}`];
}

export function showDays(data) {
  const tabs = data.week.titles.map((title, day) => {
    const chosen = day === state.day;
    const tab = html("button", { type: "button", role: "tab", id: `day-${day}` }, html("bdi", {}, title));
    tab.onclick = () => openDay(data, day);
    return filled(tab, { "aria-selected": chosen, "aria-controls": "day", tabindex: chosen ? 0 : -1 }, []);
  });
  byId("days").replaceChildren(...tabs);
  byId("day").setAttribute("aria-labelledby", `day-${state.day}`);
  byId("print-day").replaceChildren("Print the lists for ", html("bdi", {}, data.week.titles[state.day]));
  byId("print-day").hidden = !shown.trips.length;
  byId("day-off").hidden = shown.trips.length > 0;
}

// A marked customer stays so if it has a visit then. The keyboard stays where it was.
export function openDay(data, day, route = null) {
  const focused = document.activeElement.id;
  const visits = state.stop === null ? [] : visitsTo(data, state.stop);
  const stays = visits.some((visit) => visit.trip.day === day && visit.route === (route ?? visit.route));
  Object.assign(state, { day, route, stop: stays ? state.stop : null });
  showPlan(data);
  writeAddress(data);
  byId(focused)?.focus({ preventScroll: true });
}

export function connectDays(data) {
  byId("days").onkeydown = (event) => {
    const count = data.week.names.length;
    const days = { ArrowRight: state.day + 1, ArrowLeft: state.day + count - 1, Home: 0, End: count - 1 };
    if (!(event.key in days) || event.altKey) return;
    event.preventDefault();
    openDay(data, days[event.key] % count);
    byId(`day-${state.day}`).focus();
  };
}
