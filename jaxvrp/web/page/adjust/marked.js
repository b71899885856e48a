// Menus for the marked stop, which also serve where nothing can be dragged, and between days.

import { html } from "../../report/drawing.js";
import { shown, state } from "../../report/plan.js";
import { stopName, tripName } from "../../report/trips.js";
import { customerOf } from "../../report/week.js";
import { LOCK_WORDS, spareName, spareTarget } from "./board.js";
import { menu, onlyIf } from "../parts.js";

function destinations({ spare }) {
  return [
    ...shown.everyTrip.map((trip) => [trip.number, tripName(trip)]),
    ...spare.map((each) => [spareTarget(each), spareName(each)]),
    [null, "Leave it out"],
  ];
}

// Of a customer's several visits, the one on the day that is shown.
export function markedRow(data, edit) {
  const own = (row) => customerOf(data, row) === state.stop;
  const today = shown.trips.flatMap((trip) => trip.stops.map((stop) => stop.row));
  return state.stop === null ? undefined : [...today, ...edit.left_out.map(({ row }) => row)].find(own);
}

export function stopMenus({ data, edit, act }, row) {
  if (row === undefined) return [];
  // A split order is on several routes, and the open one is meant.
  const serving = edit.routes.filter(({ rows }) => rows.includes(row));
  const source = serving.find(({ number }) => number === shown.trips[state.route]?.number) ?? serving[0];
  const targets = destinations(edit);
  const move = (index) => act({ do: "move", row, from: source?.number, to: targets[index][0] });
  const lock = (kind) => act({ do: "lock", rows: [row], lock: kind || null });
  const locks = [["", "Not locked"], ...Object.entries(LOCK_WORDS)];
  return [
    html("strong", {}, html("bdi", {}, stopName(data, row))),
    menu([["", "Move to…"], ...targets.map(([, words], k) => [k, words])], "", move, {
      id: "move-to",
      "aria-label": "Move to",
    }),
    ...onlyIf(source, () =>
      menu(locks, edit.locked_rows[row] ?? "", lock, { id: "lock-stop", "aria-label": "Lock this stop" }),
    ),
  ];
}
