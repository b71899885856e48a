// Each vehicle's timeline, load and stops.

function clockTicks(data, [first, last], width, left, y) {
  const count = Math.max(width / 70, 2);
  const [clock, minute] = data.shownClock;
  const onClock = clock !== "number";
  const steps = onClock ? [5, 15, 30, 60, 120, 240, 360, 720, 1440].map((m) => m * minute) : [];
  const step = steps.find((each) => each * count >= last - first) ?? roundStep(last - first, count);
  return multiples(step, first, last).map((time) => {
    const x = ((time - first) / (last - first)) * width;
    const text = onClock ? timeText(data, time) : precisely.format(time);
    const anchor = x < 16 ? "start" : x > width - 16 ? "end" : "middle";
    const short = step < 1440 * minute ? text.slice(11) : text.slice(5, 10);
    const words = clock === "date" ? short : text;
    return svg("text", { x: left + x, y, "text-anchor": anchor }, words);
  });
}

function drawClock(data, day) {
  const width = byId("clock").clientWidth;
  const ticks = clockTicks(data, day, width, 0, 12);
  byId("clock").replaceChildren(svg("svg", { width, height: 16, "aria-hidden": true }, ...ticks));
}

// Each kind of span has its own height as well as its own colour.
function bar([first, last], spans) {
  const x = (time) => Math.min(Math.max(((time - first) / (last - first)) * 1000, 0), 1000);
  const heights = { window: 14, driving: 8, waiting: 3, service: 14, setup: 11, break: 11, reload: 14 };
  const paths = Object.entries(spans).map(([kind, pairs]) => {
    const [top, least] = [(14 - heights[kind]) / 2, ["service", "break", "reload"].includes(kind) ? 3 : 0];
    const box = ([from, to]) =>
      `M${x(from)} ${top}H${Math.max(x(to), x(from) + least)}v${heights[kind]}H${x(from)}z`;
    return svg("path", { class: kind, d: pairs.map(box).join("") });
  });
  const stretched = { viewBox: "0 0 1000 14", preserveAspectRatio: "none", "aria-hidden": true };
  return svg("svg", { class: "bar", ...stretched }, ...paths);
}

// From the first of these stops on. A route may begin with a wait for goods.
function phases(data, stops, whole = true) {
  const reached = stops.slice(1);
  const served = reached.filter((stop) => isCustomer(data, stop.row));
  const spent = (activity) =>
    reached.filter((stop) => stop.activity === activity).map((s) => [s.start, s.departure]);
  const ready = (stop) => stop.start + stop.setup;
  return {
    driving: reached.map((stop, k) => [stops[k].departure, stop.arrival]),
    waiting: (whole ? stops : reached).map((stop) => [stop.arrival, stop.start]),
    service: served.map((stop) => [ready(stop), stop.departure]),
    ...(data.day && {
      setup: served.map((stop) => [stop.start, ready(stop)]),
      break: spent("break"),
      reload: spent("reload"),
    }),
  };
}

// How full the vehicle is at its fullest, in each measure.
function meters(data, { stops, capacities }) {
  return capacities.map((capacity, measure) => {
    const load = peakLoad(stops, measure);
    const carried = capacity === null ? brief(load) : `${brief(load)} / ${brief(capacity)}`;
    const name = data.measures?.[measure];
    const style = `--full: ${capacity ? (100 * load) / capacity : 0}%`;
    const label = name ? [html("bdi", {}, name)] : [];
    const element = html("span", { class: "load", style }, ...label, carried);
    return { element, words: `${data.day?.risingLoads ? "peak " : ""}${name ?? "load"} ${carried}` };
  });
}

function vehicle(data, trip, index, day) {
  const { stops, name, cost } = trip;
  const [loads, last] = [meters(data, trip), stops.at(-1)];
  const count = stops.filter((stop) => isCustomer(data, stop.row)).length;
  const reloads = stops.filter((stop) => stop.activity === "reload").length;
  const words = [
    `${tripName(trip, index)}: ${counted(count, "stop")}`,
    ...(reloads ? [counted(reloads, "reload")] : []),
    isCustomer(data, last.row) || last.row === null
      ? `done at ${timeText(data, last.departure)}`
      : `back at ${timeText(data, last.arrival)}`,
    ...loads.map((load) => load.words),
    ...(data.fleet ? [`cost ${money(cost)}`] : []),
  ].join(", ");
  const called = data.fleet ? [": ", html("bdi", {}, name)] : [];
  const row = html(
    "button",
    { type: "button", class: "row", title: words, "aria-label": words },
    html("span", { class: "who" }, swatch(routeColour(data, index)), index + 1, ...called),
    bar(day, phases(data, stops)),
    html("span", { class: "loads" }, ...loads.map((load) => load.element)),
    ...(data.fleet ? [html("span", { class: "cost" }, money(cost))] : []),
  );
  row.onpointerenter = row.onfocus = () => light(index);
  row.onpointerleave = row.onblur = () => light(null);
  row.onclick = () => {
    for (const other of byId("vehicles").children)
      other.setAttribute("aria-pressed", other === row);
    const charted = data.day?.risingLoads ? trip.capacities : [];
    const charts = charted.map((_, measure) => loadChart(data, trip, measure, day));
    byId("stops").replaceChildren(html("h3", {}, words), ...charts, stopList(data, stops, day));
  };
  return row;
}

function windowText(time, [opens, closes]) {
  const [from, to] = [time(opens), time(closes)];
  if (opens === null) return closes === null ? "" : `until ${to}`;
  return closes === null ? `from ${from}` : `${from}–${to}`;
}

function stopList(data, stops, day) {
  // A day's list has many columns, so the date on which the route leaves is written once.
  const leaves = timeText(data, stops[0].departure);
  const date = data.day && data.shownClock[0] === "date" ? leaves.slice(0, 11) : "";
  const time = (value) => timeText(data, value).replace(date, "");
  const lateNote = (delay) =>
    data.objectives.includes("lateness") && delay > 1e-6 ? ` (${brief(delay)} late)` : "";
  const cells = (tag, [name, task, ...others]) =>
    html(
      "tr",
      {},
      html(tag, { class: "words" }, name),
      ...(data.day?.tasks ? [html(tag, { class: "task" }, ...task)] : []),
      ...others.map((cell) => html(tag, {}, cell)),
    );
  const rows = stops.map((stop, k) => {
    const windows = data.day?.windows?.[stop.row] ?? [[stop.opens, stop.closes]];
    const spans = {
      window: windows.map(([opens, closes]) => [opens ?? day[0], closes ?? day[1]]),
      ...phases(data, stops.slice(Math.max(k - 1, 0), k + 1), !k),
    };
    // Of several windows, the one that is met stands out.
    const listed = windows.map((each) =>
      html("div", each[0] === stop.opens ? {} : { class: "other" }, windowText(time, each)),
    );
    const busy = isCustomer(data, stop.row) || ["break", "reload"].includes(stop.activity);
    return cells("td", [
      stop.row === null ? html("em", {}, "Break") : html("bdi", {}, stopName(data, stop.row)),
      data.day ? taskOf(data, stop) : [],
      listed.length > 1 ? html("div", {}, ...listed) : windowText(time, windows[0]),
      k ? time(stop.arrival) : "",
      busy ? time(stop.start) + lateNote(stop.start - (stop.closes ?? Infinity)) : "",
      !k ? leaves : busy ? time(stop.departure) : "",
      ...stop.loads.map(brief),
      bar(day, spans),
    ]);
  });
  const [loads, times] = [data.measures ?? ["Load"], ["Window", "Arrive", "Start", "Leave"]];
  const head = cells("th", ["Stop", ["Task"], ...times, ...loads, "Timeline"]);
  const table = html("table", {}, html("thead", {}, head), html("tbody", {}, ...rows));
  return html("div", { class: "stops", tabindex: 0 }, table);
}
