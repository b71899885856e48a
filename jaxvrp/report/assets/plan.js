// The chosen plan: its map, and each vehicle's timeline, load and stops.

const DASHES = ["", "7 3", "2 3"];
const MOST_NUMBERED = 30;

function showPlan(data, plan) {
  const trips = tripsOf(data, plan);
  byId("plan-title").textContent = `Plan ${plan + 1}`;
  byId("plan-figures").replaceChildren(
    ...Object.entries(data.labels).map(([name, label]) =>
      html("div", {}, html("dt", {}, label), html("dd", {}, brief(data.figures[name][plan]))),
    ),
  );
  byId("download").onclick = () => {
    const href = URL.createObjectURL(new Blob([stopsCsv(data, trips)], { type: "text/csv" }));
    html("a", { href, download: `${data.name}-plan-${plan + 1}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  const [first, last] = extent(trips.flat().map((stop) => stop.departure));
  const day = trips.length ? [first, last > first ? last : first + 1] : [0, 1];
  const unserved = leftOut(data, trips);
  drawMap(data, trips, unserved);
  drawClock(data, day);
  byId("vehicles").replaceChildren(...trips.map((stops, k) => vehicle(data, stops, k, day)));
  byId("stops").replaceChildren();
  const missing = unserved.map((row) => html("bdi", {}, stopName(data, row)));
  byId("unserved").hidden = !missing.length;
  byId("unserved").replaceChildren(
    html("summary", {}, `Not served: ${brief(missing.length)}${data.points ? ", crossed on the map" : ""}`),
    ...missing.flatMap((name, k) => (k ? [", ", name] : [name])),
  );
  byId("vehicles").firstChild?.click();
}

const routeColour = (data, index) => data.colours[index % data.colours.length];
const stopName = ({ ids, names }, row) =>
  names?.[row] && names[row] !== ids[row] ? `${ids[row]} ${names[row]}` : ids[row];

function drawMap(data, trips, unserved) {
  const map = byId("map");
  light(null);
  if (!data.points) {
    map.replaceChildren(html("p", { class: "quiet" }, "The stops have no coordinates to map."));
    return;
  }
  const [[west, east], [south, north]] = [0, 1].map((k) => extent(data.points.map((p) => p[k])));
  const width = map.clientWidth;
  const scale = (Math.min(width, 640) - 36) / (Math.max(east - west, north - south) || 1);
  const height = Math.max((north - south) * scale + 36, 160);
  const place = (row) => [
    width / 2 + (data.points[row][0] - (west + east) / 2) * scale,
    height / 2 - (data.points[row][1] - (south + north) / 2) * scale,
  ];
  const crowded = data.ids.length > 300;
  const [x, y] = place(0);
  const routes = trips.map((stops, index) => {
    const [points, colour] = [stops.map((stop) => place(stop.row)), routeColour(data, index)];
    const line = svg("polyline", {
      class: "route",
      points: points.join(" "),
      stroke: colour,
      "stroke-width": crowded ? 0.8 : 1.8,
      "stroke-dasharray": DASHES[Math.floor(index / data.colours.length) % DASHES.length],
    });
    const group = svg("g", {}, line, dots(points, crowded ? 3.5 : 7, colour));
    const far =
      points[
        indexOfLeast([...points.keys()], (k) => -Math.hypot(points[k][0] - x, points[k][1] - y))
      ];
    if (trips.length <= MOST_NUMBERED)
      group.append(svg("text", { x: far[0], y: far[1] - 7 }, index + 1));
    group.append(svg("title", {}, `Vehicle ${index + 1}`));
    group.onpointerenter = () => light(index);
    group.onpointerleave = () => light(null);
    group.onclick = () => byId("vehicles").children[index].click();
    return group;
  });
  const depot = svg("rect", { x: x - 6, y: y - 6, width: 12, height: 12, stroke: "white" });
  depot.append(svg("title", {}, `Depot ${stopName(data, 0)}`));
  const cross = (row) => `M${place(row)}m-3 -3l6 6m0 -6l-6 6`;
  const d = unserved.map(cross).join("");
  const crosses = svg("path", { d, stroke: data.unservedColour, "stroke-width": 1.5 });
  const described = { role: "img", "aria-label": `Map of ${trips.length} routes from the depot` };
  map.replaceChildren(svg("svg", { width, height, ...described }, crosses, ...routes, depot));
}

function light(index) {
  byId("map").classList.toggle("focused", index !== null);
  byId("map")
    .querySelectorAll("g")
    .forEach((g, k) => g.classList.toggle("lit", k === index));
}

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

function phases(stops) {
  const reached = stops.slice(1);
  return {
    driving: reached.map((stop, k) => [stops[k].departure, stop.arrival]),
    waiting: reached.map((stop) => [stop.arrival, stop.start]),
    service: reached.filter((stop) => stop.row).map((stop) => [stop.start, stop.departure]),
  };
}

function vehicle(data, stops, index, day) {
  const { load } = stops[0];
  const carried = data.capacity ? `${brief(load)} / ${brief(data.capacity)}` : brief(load);
  const key = html("i", { class: "key", style: `background: ${routeColour(data, index)}` });
  const back = timeText(data, stops.at(-1).arrival);
  const words = `Vehicle ${index + 1}: ${stops.length - 2} stop${stops.length === 3 ? "" : "s"}, back at ${back}, load ${carried}`;
  const full = `--full: ${data.capacity ? (100 * load) / data.capacity : 0}%`;
  const row = html(
    "button",
    { type: "button", class: "row", title: words, "aria-label": words },
    html("span", {}, key, index + 1),
    bar(day, phases(stops)),
    html("span", { class: "load", style: full }, carried),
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
      ...phases(stops.slice(Math.max(k - 1, 0), k + 1)),
    };
    return cells("td", [
      html("bdi", {}, stopName(data, stop.row)),
      closes === null ? `from ${time(opens)}` : `${time(opens)}–${time(closes)}`,
      k ? time(stop.arrival) : "",
      stop.row ? time(stop.start) + lateNote(stop.start - (closes ?? Infinity)) : "",
      k < stops.length - 1 ? time(stop.departure) : "",
      brief(stop.load),
      bar(day, spans),
    ]);
  });
  const head = cells("th", ["Stop", "Window", "Arrive", "Start", "Leave", "Load", "Timeline"]);
  const table = html("table", {}, html("thead", {}, head), html("tbody", {}, ...rows));
  return html("div", { class: "stops", tabindex: 0 }, table);
}
