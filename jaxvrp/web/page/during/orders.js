// New and cancelled orders.

import { buttonFor, html } from "../../report/drawing.js";
import { numberText } from "../../report/notation.js";
import { ownStops } from "../../report/remarks.js";
import { folded } from "../../report/search.js";
import { isCustomer, stopName } from "../../report/trips.js";
import { customerOf } from "../../report/week.js";
import { pinName } from "../data/pins.js";
import { editTable } from "../data/tables.js";
import { confirmed, tell } from "../notices.js";
import { field, formOf, hint, onlyIf, panel } from "../parts.js";

const MOST_MATCHES = 6;

const orderTable = ({ tables }) =>
  tables.find(({ holds }) => holds === "orders") ?? tables.find(({ holds }) => holds === "stops");

export function newOrderPanel(reading) {
  const table = orderTable(reading);
  if (!table) return panel("Add an order", hint("This day has no table of stops to add to."));
  const example = table.rows.at(-1)?.cells ?? [];
  const inputs = table.columns.map((_, k) =>
    html("input", { id: `order-${k}`, spellcheck: false, placeholder: example[k] ? `such as ${example[k]}` : "" }),
  );
  const add = () => {
    if (!inputs.some((input) => input.value.trim())) return tell("Fill in the order first.");
    return editTable(table, { add: [inputs.map((input) => input.value.trim())] }).then(() => form.reset());
  };
  const fields = html(
    "div",
    { class: "fields" },
    ...inputs.map((input, k) => field(html("bdi", {}, table.columns[k].heading), input)),
  );
  const form = formOf([fields], "Add the order", add);
  return panel("Add an order", form);
}

// Each row that is no depot, by its id and name, or else by its first cells.
function ordersIn(reading) {
  const table = orderTable(reading);
  const depots = new Set(reading.pins.filter((pin) => pin.depot).map((pin) => String(pin.id)));
  const [idAt, nameAt] = ["id", "name"].map((meaning) =>
    table?.columns.findIndex((column) => column.field === meaning),
  );
  const orders = (table?.rows ?? []).map(({ line, cells }) => {
    const [id, name] = [cells[idAt] || cells[nameAt], cells[nameAt]];
    return { line, id, label: id ? pinName({ id, name }) : cells.slice(0, 3).join(" "), text: folded(cells.join(" ")) };
  });
  return orders.filter(({ id }) => !depots.has(id));
}

export function cancelPanel(reading) {
  const orders = ordersIn(reading);
  const [sought, found] = [
    html("input", { type: "search", placeholder: "Name, id or address", autocomplete: "off" }),
    html("ul", { class: "files" }),
  ];
  const item = ({ label, line }) => {
    const cancel = async () =>
      (await confirmed(`Cancel the order of ${label}?`, "Cancel the order", "Keep it")) &&
      editTable(orderTable(reading), { remove: [line] });
    return html("li", {}, html("bdi", {}, label), " ", buttonFor("Cancel this order", cancel, { class: "plain" }));
  };
  sought.oninput = () => {
    const words = folded(sought.value).trim();
    const matches = words ? orders.filter(({ text }) => text.includes(words)) : [];
    const more = matches.length > MOST_MATCHES && `And ${numberText(matches.length - MOST_MATCHES)} more.`;
    const note = more || (words && !matches.length && "No order matches.");
    found.replaceChildren(
      ...matches.slice(0, MOST_MATCHES).map(item),
      ...onlyIf(note, () => html("li", { class: "quiet" }, note)),
    );
  };
  return onlyIf(orders.length, () => panel("Cancel an order", field("Find the order", sought), found));
}

// Against the plan that is being driven. The stops that stand for a breakdown are no orders.
export function orderChanges(reading, data) {
  const rows = ownStops(
    data,
    [...data.ids.keys()].filter((row) => isCustomer(data, row) && customerOf(data, row) === row),
  );
  const orders = ordersIn(reading);
  const [planned, ordered] = [new Set(rows.map((row) => data.ids[row])), new Set(orders.map(({ id }) => id))];
  const changes = [
    ...orders.filter(({ id }) => !planned.has(id)).map(({ label }) => `New: ${label}`),
    ...rows.filter((row) => !ordered.has(data.ids[row])).map((row) => `Cancelled: ${stopName(data, row)}`),
  ];
  // Where rows are filtered, or added up by customer, they do not tell which stops there are.
  const rowForRow = orders.length === reading.summary?.stops && orders.some(({ id }) => planned.has(id));
  return rowForRow && changes.length ? changes : ["The data have changed since the plan was made."];
}
