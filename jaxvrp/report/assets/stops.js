// The open route's stops.

import { loadChart } from "./day.js";
import { byId, html, labelled } from "./drawing.js";
import { capitalised } from "./lists.js";
import { markStop } from "./names.js";
import { openRoute, state } from "./plan.js";
import { fateOf, remarksOf, standingOf, stopRemarks } from "./remarks.js";
import { partWords, sharedWith } from "./splits.js";
import { bar, drawClock, phases } from "./timelines.js";
import { isCustomer, loadsAfter, movedAt, stopName, timesOf } from "./trips.js";
import { tripWords } from "./vehicles.js";

const STOP_HEADINGS = ["Window", "Arrive", "Start", "Leave", "Load after"];
const CLOCK_ON_PAPER = 140; // Pixels, which is the narrowest that it gets.

export function showStops(data, trip, route, day) {
  const charted = data.day?.risingLoads ? trip.capacities : [];
  const times = timesOf(data, trip.stops);
  const clock = html("div", { class: "clock" });
  const head = html(
    "tr",
    {},
    html("th", { class: "words" }, "Stop"),
    html("th", { class: "task" }, "Task"),
    ...STOP_HEADINGS.map((heading) => html("th", {}, heading)),
    html("th", { "aria-label": "Timeline" }, clock),
  );
  const rows = trip.stops.map((_, k) => stopRow(data, trip.stops, k, { route, day, times }));
  const table = html("table", {}, html("thead", {}, head), html("tbody", {}, ...rows));
  byId("stops").replaceChildren(
    html("h3", {}, tripWords(data, trip, route)),
    ...(fateOf(data, trip) ? [html("p", {}, html("bdi", {}, remarksOf(data).notices[trip.number]))] : []),
    ...charted.map((_, measure) => loadChart(data, trip, measure, day)),
    html("div", { class: "stops", tabindex: 0 }, table),
  );
  drawClock(data, day, clock, CLOCK_ON_PAPER);
}

function stopRow(data, stops, k, { route, day, times }) {
  const [{ notation }, stop] = [data, stops[k]];
  const several = stop.hours ? stop.hours.windows : data.day?.windows?.[stop.row];
  const windows = several ?? [[stop.opens, stop.closes]];
  const spans = {
    window: windows.map(([opens, closes]) => [opens ?? day[0], closes ?? day[1]]),
    ...phases(data, stops.slice(Math.max(k - 1, 0), k + 1), !k),
  };
  // Of several windows, the one that is met stands out.
  const hours = windows.map((each) => times.undated(notation.window(...each)));
  const met = (w) => (windows[w][0] === stop.opens ? {} : { class: "other" });
  const listed = hours.map((text, w) => html("div", met(w), text));
  const delay = data.objectives.includes("lateness") ? stop.start - (stop.closes ?? Infinity) : 0;
  const { arrive, start, leave } = times.at(stop);
  const cells = [
    standingOf(data, stop.row).breakdown ? "" : listed.length > 1 ? html("div", {}, ...listed) : hours[0],
    arrive,
    start && delay > 1e-6 ? `${start} (${notation.duration(delay)} late)` : start,
    k ? leave : times.leaves,
    notation.loads(loadsAfter(stop)),
  ];
  const visit = isCustomer(data, stop.row);
  const name = stop.row === null ? html("em", {}, capitalised(stop.activity)) : html("bdi", {}, stopName(data, stop.row));
  const row = html(
    "tr",
    visit ? { "data-row": stop.row } : {},
    html(
      "td",
      { class: "words" },
      visit ? html("button", { type: "button" }, name) : name,
      ...stopRemarks(data, stop.row),
    ),
    html("td", { class: "task" }, ...taskOf(data, stop), ...notesAt(data, stop)),
    ...cells.map((cell, column) => labelled(STOP_HEADINGS[column], cell)),
    html("td", {}, bar(data, day, spans)),
  );
  if (standingOf(data, stop.row).state === "Done") row.classList.add("done");
  if (visit) {
    row.onpointerenter = () => markStop(data, stop.row);
    row.onpointerleave = () => markStop(data, state.stop);
    row.onclick = () => {
      openRoute(data, route, stop.row);
      if (data.points) byId("map").scrollIntoView({ block: "nearest" });
    };
  }
  return row;
}

// A break's note is its task.
const notesAt = (data, { activity, row, note }) =>
  [data.day?.goods[row], activity !== "break" && note]
    .filter(Boolean)
    .map((words) => html("div", { class: "quiet" }, html("bdi", {}, words)));

// What the driver does there, and with how much.
function taskOf(data, stop) {
  const [{ notation }, { activity, row, start, departure, setup }] = [data, stop];
  if (activity === "break") return [`rest for ${stop.note || notation.duration(departure - start)}`];
  if (!isCustomer(data, row)) return [[activity, ...movedAt(data, stop)].join(", ")];
  const partner = data.day?.partners[row];
  const release = stop.hours ? stop.hours.release : (data.day?.releases[row] ?? null);
  if ([row, partner].some((end) => standingOf(data, end).breakdown)) {
    const task = data.lists.places.task[row];
    return [html("bdi", {}, task[0].toLowerCase() + task.slice(1))];
  }
  const work = (loads, ...verbs) => {
    const done = verbs.filter((verb) => activity.includes(verb));
    if (!done.length) return [];
    const amount = stop.parts
      ? html("strong", {}, html("bdi", {}, partWords(data, stop, done[0])))
      : html("bdi", {}, notation.loads(loads));
    const other = done.includes("pick up") ? " for " : done.includes("drop off") && " from ";
    const end = other ? [other, html("bdi", {}, stopName(data, partner))] : [];
    return [`${done.join(" and ")} `, amount, ...end];
  };
  const off = work(stop.unloaded, "deliver", "drop off");
  const on = work(stop.loaded, "pick up", "collect");
  return [
    ...(off.length && on.length ? [...off, " and ", ...on] : [...off, ...on]),
    off.length || on.length ? "" : activity,
    sharedWith(data, stop),
    setup ? `, setup ${notation.duration(setup)}` : "",
    release === null ? "" : `, goods ready at ${notation.moment(release)}`,
  ];
}
