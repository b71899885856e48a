// The view is kept in the page's address, so that Back, a reload and a colleague all get the same.

import { byId } from "./drawing.js";
import { limitInputs } from "./limits.js";
import { shown, state } from "./plan.js";
import { isCustomer } from "./trips.js";
import { MOST_ZOOM, view } from "./view.js";
import { dayOf } from "./week.js";

// The controls, by their names in the address, each with the value that goes without saying.
const controlsOf = (data) =>
  [
    ...limitInputs().map((input) => [`max-${input.dataset.limit}`, input, ""]),
    ["goal", byId("goal"), ""],
    ["across", byId("across"), data.axes[0]],
    ["up", byId("up"), data.axes[1]],
    ["find", byId("find"), ""],
  ].filter(([, control]) => control);

export function writeAddress(data) {
  const address = new URLSearchParams({ plan: state.plan + 1 });
  if (data.week) address.set("day", data.week.names[state.day]);
  if (state.route !== null) address.set("route", shown.trips[state.route].number);
  if (state.stop !== null) address.set("stop", data.ids[state.stop]);
  for (const [name, control, usual] of controlsOf(data)) if (control.value !== usual) address.set(name, control.value);
  if (view.centre) address.set("map", [view.zoom, ...view.centre.map((at) => +at.toFixed(6))].join("_"));
  if (location.hash !== `#${address}`) history.replaceState(null, "", `#${address}`);
}

// Whatever does not fit this report is left as it would be without an address.
export function readAddress(data) {
  const address = new URLSearchParams(location.hash.slice(1));
  for (const [name, control, usual] of controlsOf(data)) {
    control.value = address.get(name) ?? usual;
    if (control.selectedIndex < 0) control.value = usual;
  }
  const index = (name) => (/^[1-9]\d*$/.test(address.get(name)) ? address.get(name) - 1 : null);
  const row = data.ids.indexOf(address.get("stop"));
  state.plan = index("plan") < data.plans.length ? index("plan") : null;
  const [route, numbers] = [index("route"), data.numbers[state.plan]];
  const called = numbers && route !== null ? numbers.indexOf(route + 1) : route;
  state.route = called < 0 ? null : called;
  state.day = data.week?.names.includes(address.get("day")) ? data.week.names.indexOf(address.get("day")) : null;
  if (data.week && state.route !== null) {
    const days = (data.plans[state.plan] ?? []).map((each) => dayOf(data, each));
    state.day = days[called] ?? state.day;
    state.route = called in days ? days.slice(0, called).filter((day) => day === state.day).length : null;
  }
  state.stop = isCustomer(data, row) ? row : null;
  const [zoom, x, y] = (address.get("map") ?? "").split("_").map(Number);
  const zoomed = zoom > 1 && zoom <= MOST_ZOOM && Number.isFinite(x + y);
  Object.assign(view, zoomed ? { zoom, centre: [x, y] } : { zoom: 1, centre: null });
}

// Whatever the reader changes goes into the address.
export const recorded = (data, action) => (event) => {
  action(event);
  // Browsers refuse addresses that come as fast as a held key repeats.
  if (!event?.repeat) writeAddress(data);
};
