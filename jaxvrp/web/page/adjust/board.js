// The routes side by side, as lists whose stops can be moved.

import { buttonFor, html, swatch } from "../../report/drawing.js";
import { light } from "../../report/map.js";
import { shown, state } from "../../report/plan.js";
import { changeWords, standingOf } from "../../report/remarks.js";
import { isCustomer, routeColour, stopName, timesOf, tripName } from "../../report/trips.js";
import { meters } from "../../report/vehicles.js";

export const LOCK_WORDS = {
  vehicle: "Locked to this vehicle",
  order: "Locked in this order",
  direct: "Locked in this place",
};

// What each list stands for: `to`, as the server takes it, its `name`, and its `rows`.
export const listsOnBoard = new WeakMap();

export const spareName = ({ vehicle, day }) => `New route${vehicle ? `, ${vehicle}` : ""}${day ? ` on ${day}` : ""}`;
export const spareTarget = ({ vehicle, day }) => ({ vehicle: vehicle ?? undefined, day: day ?? undefined });

function card(data, row, { time = "", remark = "", lock, broken }) {
  if (!isCustomer(data, row))
    return html("li", { class: "card quiet" }, html("bdi", {}, `Reload at ${stopName(data, row)}`));
  const standing = standingOf(data, row).state;
  const classes = ["card", broken && "broken", standing === "Done" && "quiet"].filter(Boolean).join(" ");
  return html(
    "li",
    { class: classes, "data-row": row, draggable: true, tabindex: -1, "aria-describedby": "board-help" },
    html("bdi", { title: stopName(data, row) }, stopName(data, row)),
    html("span", { class: "quiet" }, time),
    ...[remark, LOCK_WORDS[lock], standing, changeWords(data, row)]
      .filter(Boolean)
      .map((words) => html("small", {}, words)),
  );
}

function boardList(target, head, cards, attributes = {}) {
  const list = html(
    "section",
    { class: "list", "aria-label": target.name, ...attributes },
    html("header", {}, ...head),
    html("ol", {}, ...cards),
  );
  listsOnBoard.set(list, target);
  return list;
}

function routeList(data, edit, trip, index, act) {
  const { rows } = edit.routes.find(({ number }) => number === trip.number);
  const faults = edit.faults.filter(({ route }) => route === trip.number);
  // In order, since a route may bring a split order in several visits.
  const visits = trip.stops.filter((stop) => isCustomer(data, stop.row));
  const undated = timesOf(data, trip.stops).undated;
  const cards = rows.map((row) => {
    const broken = faults.some((fault) => fault.row === row);
    const time = visits[0]?.row === row ? undated(data.notation.moment(visits.shift().start)) : "";
    return card(data, row, { time, lock: edit.locked_rows[row], broken, remark: broken && "Breaks a rule" });
  });
  const locked = rows.every((row) => !isCustomer(data, row) || edit.locked_rows[row]);
  const verb = locked ? "Unlock" : "Lock";
  const lock = () => act({ do: "lock", route: trip.number, lock: locked ? null : "direct" });
  const name = tripName({ ...trip, when: null, name: trip.driver ?? trip.name });
  const head = [
    html("strong", {}, swatch(routeColour(data, index)), html("bdi", {}, name)),
    buttonFor(verb, lock, { class: "plain", id: `lock-${trip.number}`, "aria-label": `${verb} route ${trip.number}` }),
    html("span", { class: "loads" }, ...meters(data, trip).map((load) => load.element)),
  ];
  const list = boardList({ to: trip.number, name, rows }, head, cards, faults.length ? { class: "list broken" } : {});
  list.firstChild.onpointerenter = () => light(index);
  list.firstChild.onpointerleave = () => light(null);
  return list;
}

export function boardLists(data, edit, act) {
  const today = edit.spare.filter(({ day }) => !data.week || String(day) === data.week.names[state.day]);
  const spare = today.map((each) => {
    const name = spareName({ vehicle: each.vehicle });
    return boardList({ to: spareTarget(each), name, rows: [] }, [html("bdi", {}, name)], [], { class: "list spare" });
  });
  const left = edit.left_out.map(({ row, reason }) => card(data, row, { remark: reason }));
  return [
    ...shown.trips.map((trip, index) => routeList(data, edit, trip, index, act)),
    boardList({ to: null, name: "Left out", rows: [] }, [html("strong", {}, "Left out")], left, {
      class: "list spare",
      id: "left-out",
    }),
    ...spare,
  ];
}

// A move changes two lists, and laying out all the others again would take most of its time.
export function showLists(board, lists) {
  const old = [...board.children];
  for (const surplus of old.slice(lists.length)) surplus.remove();
  lists.forEach((list, k) => {
    const own = Object.assign(listsOnBoard.get(list), { markup: list.outerHTML });
    if (!old[k]) board.append(list);
    else if (listsOnBoard.get(old[k]).markup !== own.markup) old[k].replaceWith(list);
    else listsOnBoard.set(old[k], own);
  });
}
