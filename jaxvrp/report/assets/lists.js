// The drivers' lists in print: the same that `formats/exports/drivers/` writes for `jaxvrp pick`.

const LIST_HEADINGS = ["No.", "Stop", "Window", "Arrive", "Leave", "Task", "Load after"];

function listTime(data, value) {
  if (value === null) return "";
  const [clock, minute] = data.shownClock;
  if (clock === "number") return numberText({ decimals: 1 }, +numberText(data, value));
  return timeText(data, Math.floor((rounded((value * 60) / minute) + 30) / 60) * minute);
}

const placeOf = ({ lists }, row) =>
  Object.fromEntries(Object.entries(lists.places).map(([field, texts]) => [field, texts[row] ?? ""]));

function placeCell(data, { id, name, address, phone, notes, position }) {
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
  );
}

const byMeasure = ({ measures }, texts) =>
  texts.map((text, m) => (measures ? `${measures[m]} ${text}` : text)).join(", ");

const labelled = (label, ...content) => html("td", { "data-label": label }, ...content);

function driverList(data, trip, index) {
  const { stops } = trip;
  const leaves = listTime(data, stops[0].departure);
  const date = data.shownClock[0] === "date" ? leaves.slice(0, 11) : "";
  const time = (value) => listTime(data, value).replace(date, "");
  let count = 0;
  const rows = stops.map((stop) => {
    const [place, visit] = [placeOf(data, stop.row), isCustomer(data, stop.row)];
    const duty = visit ? null : stop.activity;
    const hours = duty === "break" ? windowText(time, [stop.opens, stop.closes]) : place.window;
    const [arrive, start] = [time(duty === "break" ? stop.start : stop.arrival), time(stop.start)];
    const waits = start !== arrive && duty !== "start" && duty !== "end";
    const loads = stop.loads.map((load) => numberText(data, load));
    const task = stop.share < 1 ? partTasks(data, stop) : place.task;
    return html(
      "tr",
      { class: visit ? "visit" : "duty" },
      html("td", { class: "order" }, visit ? ++count : ""),
      placeCell(data, place),
      labelled("Window", hours.replaceAll(date, "")),
      labelled(
        "Arrive",
        duty === "start" ? "" : html("strong", {}, arrive),
        waits ? html("div", {}, `wait until ${start}`) : "",
      ),
      labelled("Leave", duty === "end" ? "" : time(stop.departure)),
      html("td", { class: "work" }, data.lists.duties[duty] ?? task),
      labelled("Load after", byMeasure(data, loads)),
    );
  });
  const driven = +numberText(data, stops.findLast((stop) => stop.row !== null).distance);
  const length = `${numberText({ decimals: 1 }, driven)} ${data.lists.distanceUnit}`;
  const hours = `from ${leaves} to ${time(stops.at(-1).departure)}`;
  const summary = `${counted(count, "stop")}, ${length}, ${hours}`;
  const title = () => html("bdi", {}, tripName(trip, index));
  const head = html(
    "thead",
    {},
    html("tr", { class: "again" }, html("th", { colspan: LIST_HEADINGS.length }, title())),
    html("tr", {}, ...LIST_HEADINGS.map((heading) => html("th", {}, heading))),
  );
  return html(
    "section",
    {},
    html("h2", {}, title()),
    html("p", {}, `${summary} (`, html("bdi", {}, data.name), ")"),
    html("table", {}, head, html("tbody", {}, ...rows)),
  );
}

function unservedList(data, unserved) {
  const rows = unserved.map((row) => {
    const place = placeOf(data, row);
    const task = html("td", { class: "work" }, place.task);
    return html("tr", {}, placeCell(data, place), labelled("Window", place.window), task);
  });
  const title = html("h2", {}, html("bdi", {}, "Not served"));
  return html("section", {}, title, html("table", {}, html("tbody", {}, ...rows)));
}

// The lists are only written when they are to be printed, since a large plan's take a while.
function connectLists(data, shownPlan) {
  const write = () => {
    if (byId("plan").hidden) return byId("lists").replaceChildren();
    const trips = tripsOf(data, shownPlan());
    const unserved = leftOut(data, trips);
    byId("lists").replaceChildren(
      ...trips.map((trip, index) => driverList(data, trip, index)),
      ...(unserved.length ? [unservedList(data, unserved)] : []),
    );
  };
  addEventListener("beforeprint", write);
  addEventListener("afterprint", () => document.body.classList.remove("lists-only"));
  matchMedia("print").onchange = ({ matches }) => matches && write();
  byId("print").onclick = () => {
    document.body.classList.add("lists-only");
    print();
  };
}
