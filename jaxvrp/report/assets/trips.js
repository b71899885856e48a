// A plan's stops, timed from its legs, and the same CSV file that `jaxvrp pick` writes.

// Further depots are the rows behind the customers.
const isCustomer = (data, row) => row > 0 && row <= data.customers;

function tripsOf(data, plan) {
  const trips = data.plans[plan].map((route, index) => ({
    stops: (data.day ? dayStops : deliveries)(data, route),
    kind: data.kinds[route],
    name: data.fleet?.vehicles[plan][index],
    cost: data.fleet?.costs[route],
    capacities: data.capacities[data.kinds[route]],
  }));
  if (data.day?.splits) linkParts(trips);
  return trips;
}

function deliveries(data, route) {
  const { to, distance, duration } = data.legs;
  const [opening, kind] = [data.opens[0], data.kinds[route]];
  let [time, driven] = [data.leaves[route], 0];
  const stops = [{ row: data.starts[kind], arrival: time, start: time, departure: time, distance: 0 }];
  for (const leg of data.routes[route]) {
    const [row, arrival] = [to[leg], time + duration[leg]];
    const start = Math.max(arrival, data.opens[row] - opening);
    [time, driven] = [start + data.service[row], driven + distance[leg]];
    stops.push({ row, arrival, start, departure: time, distance: driven });
  }
  let loads = data.capacities[kind].map(() => 0);
  for (const stop of stops.toReversed()) {
    for (const moment of ["arrival", "start", "departure"]) stop[moment] += opening;
    Object.assign(stop, { loads, opens: data.opens[stop.row], closes: data.closes[stop.row] });
    loads = loads.map((load, measure) => load + data.demands[stop.row][measure]);
  }
  return stops;
}

const peakLoad = (stops, measure) => extent(stops.map((stop) => stop.loads[measure]))[1];

function leftOut(data, trips) {
  const served = new Set(trips.flatMap((trip) => trip.stops).map((stop) => stop.row));
  return [...data.ids.keys()].filter((row) => isCustomer(data, row) && !served.has(row));
}

function timeText(data, value, { exact = false } = {}) {
  if (value === null) return "";
  const [clock, minute] = exact ? [data.clock, 1] : data.shownClock;
  if (clock === "number") return exact ? numberText(data, value) : brief(value);
  const seconds = exact ? rounded(value * 60) : Math.round(value / minute) * 60;
  const pad = (count) => String(Math.floor(count)).padStart(2, "0");
  const text =
    clock === "date"
      ? new Date(seconds * 1000).toISOString().slice(0, 16).replace("T", " ")
      : `${pad(seconds / 3600)}:${pad((seconds / 60) % 60)}`;
  return seconds % 60 ? `${text}:${pad(seconds % 60)}` : text;
}

function numberText({ decimals }, value) {
  const scaled = value * 10 ** decimals;
  const tied = Number.isInteger(value * 2 ** (decimals + 1)) && Math.abs(scaled % 1) === 0.5;
  return String(tied ? rounded(scaled) / 10 ** decimals : +value.toFixed(decimals));
}

// Halves go to the even side, as they do in Python.
const rounded = (value) =>
  Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);

// Keeps a spreadsheet from running the cell as a formula.
const asText = (cell) => (/^\s*[=+\-@]/.test(cell) ? `'${cell}` : cell);

function deliveryLines(data, trips) {
  return trips.flatMap(({ stops, name }, index) =>
    stops.map(({ row, arrival, start, departure, opens, closes, loads, distance }, position) => [
      index + 1,
      ...(data.fleet ? [asText(name)] : []),
      position,
      asText(data.ids[row]),
      asText(data.names?.[row] ?? ""),
      ...[arrival, start, departure, opens, closes].map((t) => timeText(data, t, { exact: true })),
      ...[...data.demands[row], ...loads, distance].map((amount) => numberText(data, amount)),
    ]),
  );
}

function stopsCsv(data, trips) {
  const quoted = (cell) => (/[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const lines = [data.headings, ...(data.day ? dayLines : deliveryLines)(data, trips)];
  const text = lines.map((cells) => `${cells.map(quoted).join(",")}\r\n`).join("");
  return /[^\x00-\x7f]/.test(text) ? `\ufeff${text}` : text;
}
