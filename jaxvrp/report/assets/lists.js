// The drivers' lists in print: the same that `formats/exports/drivers/` writes for `jaxvrp pick`.

import { byId, html, labelled, link } from "./drawing.js";
import { counted } from "./notation.js";
import { shown, state } from "./plan.js";
import { fateOf, isVisit, ownStops, reasonOf, remarksOf, standingOf, stopRemarks } from "./remarks.js";
import { partTasks } from "./splits.js";
import { isCustomer, loadsAfter, movedAt, timesOf, tripName } from "./trips.js";

const LIST_HEADINGS = ["No.", "Stop", "Window", "Arrive", "Leave", "Task", "Load after"];

export const capitalised = (words) => words[0].toUpperCase() + words.slice(1);

const placeOf = ({ lists }, row) =>
  Object.fromEntries(Object.entries(lists.places).map(([field, texts]) => [field, texts[row] ?? ""]));

function placeCell(data, { id, name, address, phone, notes, position }, row) {
  const own = (words, attributes = {}) => html("bdi", attributes, words);
  const href = data.lists.maps + encodeURIComponent((position || address).toWellFormed());
  const map = link(`Map ${position}`.trim(), href);
  return html(
    "td",
    { class: "place" },
    ...(id ? [html("strong", {}, own(name || id))] : []),
    ...(name ? [" ", own(id, { class: "id" })] : []),
    ...(position || address ? [html("div", { class: "map" }, map)] : []),
    ...[address, phone].filter(Boolean).map((words) => html("div", {}, own(words))),
    ...(notes ? [html("div", { class: "notes" }, own(notes))] : []),
    ...stopRemarks(data, row),
  );
}

// Every sheet says whose it is and of which plan, as do a long list's further pages.
function sheet(data, { title, summary, headings, rows, notice = [] }) {
  const own = (words) => html("bdi", {}, words);
  const origin = () => [" (", own(`${data.name}, plan ${state.plan + 1}`), ")"];
  const again = html("th", { colspan: headings.length }, own(title), ...origin());
  const head = html(
    "thead",
    {},
    html("tr", { class: "again" }, again),
    html("tr", {}, ...headings.map((heading) => html("th", {}, heading))),
  );
  return html(
    "section",
    {},
    html("h2", {}, own(title)),
    html("p", {}, summary, ...origin()),
    ...notice,
    html("table", {}, head, html("tbody", {}, ...rows)),
  );
}

function listedTask(data, stop, place) {
  const order = () => (stop.share < 1 ? [partTasks(data, stop), data.day.goods[stop.row]] : [place.task]);
  const duty = () => [stop.activity, ...movedAt(data, stop)].map(capitalised);
  return [...(isCustomer(data, stop.row) ? order() : duty()), stop.note].filter(Boolean).join(". ");
}

function driverList(data, trip) {
  const [{ notation }, { stops }, times] = [data, trip, timesOf(data, trip.stops)];
  let count = 0;
  const rows = stops.map((stop) => {
    const [place, visit] = [placeOf(data, stop.row), isVisit(data, stop.row)];
    const hours = stop.row === null ? notation.window(stop.opens, stop.closes) : (stop.hours?.words ?? place.window);
    const { arrive, start, leave } = times.at(stop);
    return html(
      "tr",
      { class: `${visit ? "visit" : "duty"}${standingOf(data, stop.row).state === "Done" ? " done" : ""}` },
      html("td", { class: "order" }, visit ? ++count : ""),
      placeCell(data, place, stop.row),
      labelled("Window", times.undated(hours)),
      labelled(
        "Arrive",
        arrive && html("strong", {}, arrive),
        start && start !== arrive ? html("div", {}, `wait until ${start}`) : "",
      ),
      labelled("Leave", leave),
      html("td", { class: "work" }, listedTask(data, stop, place)),
      labelled("Load after", notation.loads(loadsAfter(stop))),
    );
  });
  const driven = notation.distance(stops.findLast((stop) => stop.row !== null).distance);
  const length = notation.distanceUnit ? driven : `${driven} in distance`;
  const ends = times.undated(notation.moment(stops.at(-1).departure));
  const overtime = trip.overtime?.words ? `, with ${trip.overtime.words}` : "";
  const summary = `${counted(count, "stop")}, ${length}, from ${times.leaves} to ${ends}${overtime}`;
  const notice = noticeOf(data, trip.number);
  return sheet(data, { title: tripName(trip), summary, headings: LIST_HEADINGS, rows, notice });
}

function noticeOf(data, number) {
  const [fate, words] = [fateOf(data, { number }), remarksOf(data)?.notices[number]];
  return fate ? [html("p", { class: "notice", "data-route": fate }, html("bdi", {}, words))] : [];
}

function emptiedList(data, [number, title]) {
  const [summary, notice] = [counted(0, "stop"), noticeOf(data, number)];
  return sheet(data, { title, summary, headings: LIST_HEADINGS, rows: [], notice });
}

function unservedList(data, unserved) {
  const rows = unserved.map((row) => {
    const place = placeOf(data, row);
    const task = html("td", { class: "work" }, place.task);
    const why = html("td", { class: "why" }, html("bdi", {}, reasonOf(data, row)[1] ?? ""));
    return html("tr", {}, placeCell(data, place, row), labelled("Window", place.window), task, why);
  });
  const summary = `${counted(rows.length, "stop")} ${data.week ? "with visits missing" : "on no route"}`;
  return sheet(data, { title: "Not served", summary, headings: ["Stop", "Window", "Task", "Why"], rows });
}

// The lists are only written when they are to be printed, since a large plan's take a while.
export function connectLists(data, signal) {
  let oneDay = false;
  const write = () => {
    if (byId("plan").hidden) return byId("lists").replaceChildren();
    const [trips, unserved] = oneDay ? [shown.trips, []] : [shown.everyTrip, ownStops(data, shown.unserved)];
    const { emptied = [], days } = remarksOf(data) ?? {};
    const idle = emptied.filter((_, k) => !oneDay || days[k] === data.week.names[state.day]);
    byId("lists").replaceChildren(
      ...trips.map((trip) => driverList(data, trip)),
      ...idle.map((route) => emptiedList(data, route)),
      ...(unserved.length ? [unservedList(data, unserved)] : []),
    );
  };
  addEventListener("beforeprint", write, { signal });
  const printed = () => {
    oneDay = false;
    document.body.classList.remove("lists-only");
  };
  addEventListener("afterprint", printed, { signal });
  matchMedia("print").addEventListener("change", ({ matches }) => matches && write(), { signal });
  signal.addEventListener("abort", () => byId("lists").replaceChildren());
  for (const button of document.querySelectorAll("#print, #print-day"))
    button.onclick = () => {
      oneDay = button.id === "print-day";
      document.body.classList.add("lists-only");
      print();
    };
}
