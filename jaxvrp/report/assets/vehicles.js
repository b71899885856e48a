// Each vehicle's timeline, load and stops.

function drawClock(data, [first, last]) {
  const width = byId("clock").clientWidth;
  const count = Math.max(width / 70, 2);
  const onClock = data.clock !== "number";
  const step =
    (onClock && [5, 15, 30, 60, 120, 240, 360, 720, 1440].find((m) => m * count >= last - first)) ||
    roundStep(last - first, count);
  const ticks = multiples(step, first, last).map((time) => {
    const x = ((time - first) / (last - first)) * width;
    const text = onClock ? timeText(data, time) : precisely.format(time);
    const anchor = x < 16 ? "start" : x > width - 16 ? "end" : "middle";
    const words = data.clock !== "date" ? text : step < 1440 ? text.slice(11) : text.slice(5, 10);
    return svg("text", { x, y: 12, "text-anchor": anchor }, words);
  });
  byId("clock").replaceChildren(svg("svg", { width, height: 16, "aria-hidden": true }, ...ticks));
}

// Each kind of span has its own height as well as its own colour.
function bar([first, last], spans) {
  const x = (time) => Math.min(Math.max(((time - first) / (last - first)) * 1000, 0), 1000);
  const heights = { window: 14, driving: 8, waiting: 3, service: 14 };
  const paths = Object.entries(spans).map(([kind, pairs]) => {
    const [top, least] = [(14 - heights[kind]) / 2, kind === "service" ? 3 : 0];
    const box = ([from, to]) =>
      `M${x(from)} ${top}H${Math.max(x(to), x(from) + least)}v${heights[kind]}H${x(from)}z`;
    return svg("path", { class: kind, d: pairs.map(box).join("") });
  });
  const stretched = { viewBox: "0 0 1000 14", preserveAspectRatio: "none", "aria-hidden": true };
  return svg("svg", { class: "bar", ...stretched }, ...paths);
}

function phases(data, stops) {
  const reached = stops.slice(1);
  return {
    driving: reached.map((stop, k) => [stops[k].departure, stop.arrival]),
    waiting: reached.map((stop) => [stop.arrival, stop.start]),
    service: reached
      .filter((stop) => isCustomer(data, stop.row))
      .map((stop) => [stop.start, stop.departure]),
  };
}

// How full the vehicle leaves, in each measure.
function meters(data, { stops, capacities }) {
  return capacities.map((capacity, measure) => {
    const load = stops[0].loads[measure];
    const carried = capacity === null ? brief(load) : `${brief(load)} / ${brief(capacity)}`;
    const name = data.measures?.[measure];
    const style = `--full: ${capacity ? (100 * load) / capacity : 0}%`;
    const label = name ? [html("bdi", {}, name)] : [];
    const element = html("span", { class: "load", style }, ...label, carried);
    return { element, words: `${name ?? "load"} ${carried}` };
  });
}

function vehicle(data, trip, index, day) {
  const { stops, name, cost } = trip;
  const [loads, last] = [meters(data, trip), stops.at(-1)];
  const count = stops.filter((stop) => isCustomer(data, stop.row)).length;
  const words = [
    `${tripName(trip, index)}: ${count} stop${count === 1 ? "" : "s"}`,
    isCustomer(data, last.row)
      ? `done at ${timeText(data, last.departure)}`
      : `back at ${timeText(data, last.arrival)}`,
    ...loads.map((load) => load.words),
    ...(data.fleet ? [`cost ${money(cost)}`] : []),
  ].join(", ");
  const key = html("i", { class: "key", style: `background: ${routeColour(data, index)}` });
  const called = data.fleet ? [": ", html("bdi", {}, name)] : [];
  const row = html(
    "button",
    { type: "button", class: "row", title: words, "aria-label": words },
    html("span", { class: "who" }, key, index + 1, ...called),
    bar(day, phases(data, stops)),
    html("span", { class: "loads" }, ...loads.map((load) => load.element)),
    ...(data.fleet ? [html("span", { class: "cost" }, money(cost))] : []),
  );
  row.onpointerenter = row.onfocus = () => light(index);
  row.onpointerleave = row.onblur = () => light(null);
  row.onclick = () => {
    for (const other of byId("vehicles").children)
      other.setAttribute("aria-pressed", other === row);
    byId("stops").replaceChildren(html("h3", {}, words), stopList(data, stops, day));
  };
  return row;
}

function stopList(data, stops, day) {
  const time = (value) => timeText(data, value);
  const lateNote = (delay) =>
    data.objectives.includes("lateness") && delay > 1e-6 ? ` (${brief(delay)} late)` : "";
  const cells = (tag, [name, ...others]) =>
    html("tr", {}, html(tag, { class: "words" }, name), ...others.map((c) => html(tag, {}, c)));
  const rows = stops.map((stop, k) => {
    const [opens, closes] = [data.opens[stop.row], data.closes[stop.row]];
    const spans = {
      window: [[opens, closes ?? day[1]]],
      ...phases(data, stops.slice(Math.max(k - 1, 0), k + 1)),
    };
    const served = isCustomer(data, stop.row);
    return cells("td", [
      html("bdi", {}, stopName(data, stop.row)),
      closes === null ? `from ${time(opens)}` : `${time(opens)}–${time(closes)}`,
      k ? time(stop.arrival) : "",
      served ? time(stop.start) + lateNote(stop.start - (closes ?? Infinity)) : "",
      served || !k ? time(stop.departure) : "",
      ...stop.loads.map(brief),
      bar(day, spans),
    ]);
  });
  const loads = data.measures ?? ["Load"];
  const head = cells("th", ["Stop", "Window", "Arrive", "Start", "Leave", ...loads, "Timeline"]);
  const table = html("table", {}, html("thead", {}, head), html("tbody", {}, ...rows));
  return html("div", { class: "stops", tabindex: 0 }, table);
}
