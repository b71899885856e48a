// The same CSV file that `jaxvrp pick` writes.

import { html } from "./drawing.js";
import { clockText, toEven, trimmed } from "./notation.js";
import { remarkCells } from "./remarks.js";
import { partCells } from "./splits.js";

// Keeps a spreadsheet from running the cell as a formula.
export const asText = (cell) => (/^\s*[=+\-@]/.test(cell) ? `'${cell}` : cell);

function timeCell({ clock, decimals }, time) {
  if (time === null) return "";
  return clock === "number" ? trimmed(time, decimals) : clockText(toEven(time * 60), clock);
}

export const amountCells = (data, headings, amounts) =>
  Object.fromEntries(amounts.map((amount, m) => [headings[m], trimmed(amount, data.decimals)]));

// What holds for a stop in any plan, by heading. A day's cells come written.
function orderCells(data, row) {
  if (row === null) return {};
  return {
    id: asText(data.ids[row]),
    name: asText(data.names?.[row] ?? ""),
    ...amountCells(data, data.demandHeadings, data.demands[row]),
    ...data.day?.cells[row],
  };
}

function stopCells(data, stop) {
  const time = (key) => [key, timeCell(data, stop[key])];
  const number = (value) => (stop.row === null ? "" : trimmed(value, data.decimals));
  return {
    ...orderCells(data, stop.row),
    ...stop.hours?.cells,
    stop: stop.position ?? "",
    activity: stop.activity,
    ...Object.fromEntries(["arrival", "start", "departure", "opens", "closes"].map(time)),
    setup: number(stop.setup),
    ...amountCells(data, data.loadHeadings, stop.loads),
    distance: number(stop.distance),
    note: stop.note,
    ...partCells(data, stop),
  };
}

function stopsCsv(data, trips, unserved) {
  const records = trips.flatMap((trip) => {
    const { priced, leaves, name, number } = trip;
    const who = data.fleet ? { route: number, vehicle: asText(name) } : { vehicle: number };
    if (data.week) Object.assign(who, { day: asText(data.week.names[trip.day]), route: number });
    const own = priced.map((stop) => ({
      ...stopCells(data, stop),
      ...remarkCells(data, stop.row, trip),
      ...who,
    }));
    Object.assign(own[0], { leave_at: timeCell(data, leaves) }, trip.overtime?.cells);
    return own;
  });
  for (const row of unserved)
    records.push({ ...orderCells(data, row), ...remarkCells(data, row), activity: "not served" });
  const headings = new Set(data.headings);
  if (unserved.length) headings.add("activity");
  if (trips.some((trip) => trip.leaves !== null)) headings.add("leave_at");
  const why = unserved.length ? ["reason_code", "reason"] : [];
  const keys = [...headings, ...(data.roster?.headings ?? []), ...why];
  const lines = [keys, ...records.map((record) => keys.map((key) => record[key] ?? ""))];
  const quoted = (cell) => (/[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const text = lines.map((cells) => `${cells.map(quoted).join(",")}\r\n`).join("");
  return /[^\x00-\x7f]/.test(text) ? `\ufeff${text}` : text;
}

export function saveFile(file, name) {
  const href = URL.createObjectURL(file);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function download(data, plan, { everyTrip, unserved }) {
  const file = new Blob([stopsCsv(data, everyTrip, unserved)], { type: "text/csv" });
  saveFile(file, `${data.name}-plan-${plan + 1}.csv`);
}
