// Find a customer in the chosen plan.

import { byId, html } from "./drawing.js";
import { numberText } from "./notation.js";
import { openRoute, shown, state } from "./plan.js";
import { changeWords, reasonOf } from "./remarks.js";
import { isCustomer, leaderOf, stopName, tripName } from "./trips.js";
import { customerOf, tripsOn } from "./week.js";

export const MOST_FOUND = 6;

// Without case or accents.
export const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

// Those with every word in their id, name, address or phone. An exact id or name comes first.
function customersLike(data, text) {
  const sought = folded(text).trim();
  if (!sought) return [];
  const { id, name, address, phone } = data.lists.places;
  data.searched ??= id.map((_, row) => [id, name, address, phone].map((all) => folded(all[row])));
  const words = sought.split(/\s+/);
  const has = (row) => words.every((word) => data.searched[row].some((t) => t.includes(word)));
  const rows = [...id.keys()].filter((row) => isCustomer(data, row) && customerOf(data, row) === row && has(row));
  const exactness = (row) => 2 * (data.searched[row][0] === sought) + (data.searched[row][1] === sought);
  return rows.sort((a, b) => exactness(b) - exactness(a));
}

// On all days. A split order has several, and a stop that is left out has none.
export function visitsTo(data, row) {
  const own = (stop) => customerOf(data, stop.row) === customerOf(data, row);
  const visit = (trip, stop, k) => ({ trip, route: tripsOn(trip.day).indexOf(trip), stop, order: k + 1 });
  return shown.everyTrip.flatMap((trip) =>
    trip.stops
      .filter((stop) => isCustomer(data, stop.row))
      .flatMap((stop, k) => (own(stop) ? [visit(trip, stop, k)] : [])),
  );
}

export function absence(data, row) {
  const visits = data.week?.missing[state.plan][row];
  return visits ? `missing ${visits}` : "not served";
}

export function visitWords({ notation }, { trip, stop, order }) {
  const [arrive, start] = [notation.moment(stop.arrival), notation.moment(stop.start)];
  const wait = start === arrive ? "" : `, waits until ${start}`;
  return `${tripName(trip)}, stop ${order}, arrives at ${arrive}${wait}`;
}

export function whereabouts(data, row) {
  const visits = visitsTo(data, row).map((visit) => visitWords(data, visit));
  const name = html("strong", {}, html("bdi", {}, stopName(data, row)));
  const lacking = shown.unserved.find((each) => customerOf(data, each) === leaderOf(data, row));
  const absent = lacking ? "not served" : "not chosen, since an alternative is served";
  const rows = [...data.ids.keys()].filter((each) => customerOf(data, each) === row);
  const changes = rows.map((each) => changeWords(data, each));
  const said = [visits.join("; ") || absent, ...changes, reasonOf(data, lacking)[1]];
  return [name, ": ", html("bdi", {}, said.filter(Boolean).join(". "))];
}

export function showFound(data) {
  const rows = customersLike(data, byId("find").value);
  const items = rows.slice(0, MOST_FOUND).map((row) => {
    const button = html("button", { type: "button", "data-row": row }, ...whereabouts(data, row));
    button.onclick = () => openRoute(data, null, row);
    return html("li", {}, button);
  });
  const more = rows.length - items.length;
  const note = more ? `And ${numberText(more)} more.` : !rows.length && "No customer matches.";
  if (note && byId("find").value.trim()) items.push(html("li", { class: "quiet" }, note));
  byId("found").replaceChildren(...items);
  return rows;
}

export function connectSearch(data) {
  byId("find").oninput = () => {
    const [first = null] = showFound(data);
    openRoute(data, state.route, first);
  };
}
