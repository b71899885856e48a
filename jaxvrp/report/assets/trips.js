// A plan's stops, and the same CSV file that `jaxvrp pick` writes.

// Further depots are the rows behind the customers.
const isCustomer = (data, row) => row > 0 && row <= data.customers;

function tripsOf(data, plan) {
  const trips = data.plans[plan].map((route, index) => ({
    stops: stopsOf(data, route),
    kind: data.kinds[route],
    name: data.fleet?.vehicles[plan][index],
    cost: data.fleet?.costs[route],
    capacities: data.capacities[data.kinds[route]],
  }));
  if (data.day?.splits) linkParts(trips);
  return trips;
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

// The cells of one line of the stop list, by heading. A day's that no plan changes come written.
function stopCells(data, stop) {
  const { row } = stop;
  const time = (key) => [key, timeText(data, stop[key], { exact: true })];
  const number = (value) => (row === null ? "" : numberText(data, value));
  return {
    id: asText(data.ids[row] ?? ""),
    name: asText(data.names?.[row] ?? ""),
    ...amountCells(data, data.demandHeadings, data.demands[row] ?? []),
    ...data.day?.cells[row],
    stop: stop.position ?? "",
    activity: stop.activity,
    ...Object.fromEntries(["arrival", "start", "departure", "opens", "closes"].map(time)),
    setup: number(stop.setup),
    ...amountCells(data, data.loadHeadings, stop.loads),
    distance: number(stop.distance),
    ...partCells(data, stop),
  };
}

const amountCells = (data, headings, amounts) =>
  Object.fromEntries(amounts.map((amount, m) => [headings[m], numberText(data, amount)]));

function stopLines(data, trips) {
  const lines = trips.flatMap(({ stops, name }, index) => {
    const who = data.fleet ? { route: index + 1, vehicle: asText(name) } : { vehicle: index + 1 };
    return stops.map((stop) => ({ ...stopCells(data, stop), ...who }));
  });
  if (data.headings.includes("activity"))
    for (const row of leftOut(data, trips))
      lines.push({ ...data.day.cells[row], activity: "not served" });
  return lines.map((line) => data.headings.map((heading) => line[heading] ?? ""));
}

function stopsCsv(data, trips) {
  const quoted = (cell) => (/[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const lines = [data.headings, ...stopLines(data, trips)];
  const text = lines.map((cells) => `${cells.map(quoted).join(",")}\r\n`).join("");
  return /[^\x00-\x7f]/.test(text) ? `\ufeff${text}` : text;
}
