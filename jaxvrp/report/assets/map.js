// The chosen plan's map.

const DASHES = ["", "7 3", "2 3"];
const MOST_NUMBERED = 30;
const LETTER_WIDTH = 8; // Roughly, to keep a depot's name inside the map.

function drawMap(data, trips, unserved) {
  const map = byId("map");
  light(null);
  if (!data.points) {
    map.replaceChildren(html("p", { class: "quiet" }, "The stops have no coordinates to map."));
    return;
  }
  const rowsOf = (trip) => trip.stops.map((stop) => stop.row).filter((row) => row !== null);
  const traces = trips.map((trip) => traceOf(data, trip.kind, rowsOf(trip)));
  const frame = frameOf(data, traces, map.clientWidth);
  const { width, height } = frame;
  const place = (row) => onScreen(frame, data.points[row]);
  const crowded = data.ids.length > 300 * view.zoom;
  const routes = trips.map((trip, index) => {
    const stops = trip.stops.filter((stop) => stop.row !== null);
    const [points, colour] = [stops.map((stop) => place(stop.row)), routeColour(data, index)];
    const [x, y] = points[0];
    const line = svg("polyline", {
      class: "route",
      points: traces[index].points.map((point) => onScreen(frame, point)).join(" "),
      stroke: colour,
      "stroke-width": (crowded ? 0.8 : 1.8) * (tiles.server ? 1.5 : 1),
      "stroke-dasharray": DASHES[Math.floor(index / data.colours.length) % DASHES.length],
    });
    const group = svg("g", {}, line, dots(points, crowded ? 3.5 : 7, colour));
    if (data.day) group.append(...taskMarks(stops, place, colour));
    const visits = [...stops.keys()].filter((k) => isCustomer(data, stops[k].row));
    // A number at a shared stop does not tell which line is its route's.
    const own = visits.filter((k) => !stops[k].parts);
    const away = (k) => Math.hypot(points[k][0] - x, points[k][1] - y);
    const far = indexOfLeast(own.length ? own : visits, (k) => -away(k));
    const [right, up] = stops[far].parts ? besideOthers(stops[far]) : [0, 7];
    if (trips.length <= MOST_NUMBERED)
      group.append(svg("text", { x: points[far][0] + right, y: points[far][1] - up }, index + 1));
    group.append(svg("title", {}, tripName(trip, index)));
    standFor(index, group);
    return group;
  });
  const homes = [...data.ids.keys()].filter((row) => !isCustomer(data, row));
  // From west to east, names go below and above in turn, so that neighbours' do not collide.
  homes.sort((a, b) => place(a)[0] - place(b)[0]);
  const depots = homes.flatMap((row, k) => {
    const [x, y] = place(row);
    const mark = svg("rect", { x: x - 6, y: y - 6, width: 12, height: 12, stroke: "white" });
    mark.append(svg("title", {}, `Depot ${stopName(data, row)}`));
    if (homes.length === 1 || homes.length > MOST_NUMBERED) return [mark];
    if (x < 0 || x > width) return [];
    const name = data.names?.[row] || data.ids[row];
    const half = Math.min((name.length * LETTER_WIDTH) / 2, width / 2);
    const at = { x: Math.min(Math.max(x, half), width - half), y: k % 2 ? y - 9 : y + 17 };
    return [mark, svg("text", { class: "depot", "text-anchor": "middle", ...at }, name)];
  });
  const cross = (row) => `M${place(row)}m-3 -3l6 6m0 -6l-6 6`;
  const d = unserved.map(cross).join("");
  const crosses = svg("path", { d, stroke: data.unservedColour, "stroke-width": 1.5 });
  const from = homes.length > 1 ? `${homes.length} depots` : "the depot";
  const described = { role: "img", "aria-label": `Map of ${trips.length} routes from ${from}` };
  const drawing = svg("svg", { width, height, ...described }, crosses, ...routes, ...depots);
  drawing.append(...sharedMarks(data, trips, place, crowded));
  map.replaceChildren(html("div", { class: "frame" }, ...tileLayer(data, frame), drawing));
  showStreetNotes(data, traces);
  if (data.day) map.append(...markLegend(data, trips));
}

// Pointing at the shape lights the route up, and a click lists its stops.
function standFor(route, shape) {
  shape.onpointerenter = () => light(route);
  shape.onpointerleave = () => light(null);
  shape.onclick = () => byId("vehicles").children[route].click();
}

function light(index) {
  byId("map").classList.toggle("focused", index !== null);
  byId("map")
    .querySelectorAll("g")
    .forEach((g, k) => g.classList.toggle("lit", k === index));
  for (const slice of byId("map").querySelectorAll(".slice"))
    slice.classList.toggle("lit", +slice.dataset.route === index);
}
