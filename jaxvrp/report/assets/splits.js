// Orders that several vehicles share.

const PIE_RADIUS = 8;
const NUMBER_WIDTH = 16;

// Each visit that brings part of an order learns its `route`, and all the order's `parts`.
function linkParts(trips) {
  const orders = new Map();
  trips.forEach(({ stops }, route) => {
    for (const stop of stops.filter(({ share }) => share < 1)) {
      if (!orders.has(stop.row)) orders.set(stop.row, []);
      Object.assign(stop, { route, parts: orders.get(stop.row) }).parts.push(stop);
    }
  });
}

const sharedOrders = (trips) => [
  ...new Set(trips.flatMap((trip) => trip.stops.map((stop) => stop.parts).filter(Boolean))),
];
const sharedCount = (trips) => sharedOrders(trips).length;
const sharedFigure = (trips) =>
  html("div", {}, html("dt", {}, "shared orders"), html("dd", {}, brief(sharedCount(trips))));

// What a visit unloads in each measure, as `formats/exports/parts.py` has it.
const brought = (data, { row, share }) =>
  data.demands[row].map((order) =>
    numberText(data, share < 1 ? +(order * share).toPrecision(data.day.splits.digits) : order),
  );

function partWords(data, stop) {
  const whole = data.demands[stop.row].map((order) => numberText(data, order));
  const words = (part, m) => (stop.share < 1 ? `${part} of ${whole[m]}` : part);
  return byMeasure(data, brought(data, stop).map(words));
}

function partCells(data, stop) {
  const { splits } = data.day;
  if (!splits || !isCustomer(data, stop.row)) return {};
  const cells = brought(data, stop).map((part, m) => [splits.headings[m], part]);
  return { ...Object.fromEntries(cells), share: numberText(splits, stop.share) };
}

// What follows "deliver" in the list of a route's stops.
function deliveryWords(data, stop) {
  const amount = html("bdi", {}, partWords(data, stop));
  const others = (stop.parts ?? []).filter((part) => part !== stop).map((part) => part.route + 1);
  if (!others.length) return [" ", amount];
  const noun = (data.fleet ? "route" : "vehicle") + (others.length > 1 ? "s" : "");
  return [" ", html("strong", {}, amount), `, shared with ${noun} ${others.join(", ")}`];
}

// A ring, with a slice in each of these colours.
function pie([x, y], radius, slices) {
  const point = (turn) =>
    `${x + radius * Math.sin(2 * Math.PI * turn)} ${y - radius * Math.cos(2 * Math.PI * turn)}`;
  let turn = 0;
  const paths = slices.map(({ share, ...attributes }) => {
    const arc = `${point(turn)}A${radius} ${radius} 0 ${+(share > 0.5)} 1 ${point((turn += share))}`;
    return svg("path", { class: "slice", d: `M${x} ${y}L${arc}z`, ...attributes });
  });
  return [svg("circle", { class: "rim", cx: x, cy: y, r: radius + 0.6 }), ...paths];
}

// They lie above all routes, since a later route's dot would hide an earlier one's slice.
function sharedMarks(data, trips, place, crowded) {
  return sharedOrders(trips).flatMap((parts) => {
    const { row } = parts[0];
    const lines = parts.map((p) => `${tripName(trips[p.route], p.route)}: ${partWords(data, p)}`);
    const slices = parts.map(({ share, route }) => ({
      share,
      fill: routeColour(data, route),
      "data-route": route,
    }));
    const shapes = pie(place(row), crowded ? PIE_RADIUS / 2 : PIE_RADIUS, slices);
    for (const shape of shapes)
      shape.append(svg("title", {}, [stopName(data, row), ...lines].join("\n")));
    parts.forEach(({ route }, k) => {
      shapes[k + 1].onpointerenter = () => light(route);
      shapes[k + 1].onpointerleave = () => light(null);
      shapes[k + 1].onclick = () => byId("vehicles").children[route].click();
    });
    return shapes;
  });
}

// How far right and up a route's number goes, so that those at one stop stand in a row.
const besideOthers = (stop) => [
  (stop.parts.indexOf(stop) - (stop.parts.length - 1) / 2) * NUMBER_WIDTH,
  PIE_RADIUS + 4,
];

function sharedKey(data) {
  const slices = [0.6, 0.4].map((share, k) => ({ share, fill: routeColour(data, k) }));
  const key = svg("svg", { width: 14, height: 14, "aria-hidden": true }, ...pie([7, 7], 5.5, slices));
  return html("span", {}, key, "shared order, with a slice for each vehicle's part");
}
