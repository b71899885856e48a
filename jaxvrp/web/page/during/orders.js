// New and cancelled orders.

import { buttonFor, html } from "../../report/drawing.js";
import { ownStops } from "../../report/remarks.js";
import { folded } from "../../report/search.js";
import { isCustomer, stopName } from "../../report/trips.js";
import { customerOf } from "../../report/week.js";
import { pinName } from "../data/pins.js";
import { editTable } from "../data/tables.js";
import { confirmed, tell } from "../notices.js";
import { field, formOf, hint, onlyIf, panel } from "../parts.js";

const MOST_MATCHES = 6;

export function newOrderPanel({ tables }) {
  const table = tables.find(({ holds }) => holds === "orders") ?? tables.find(({ holds }) => holds === "stops");
  if (!table) return panel("Add an order", hint("This day has no table of stops to add to."));
  const example = table.rows.at(-1)?.cells ?? [];
  const inputs = table.columns.map((_, k) => html("input", { id: `order-${k}`, spellcheck: false, placeholder: example[k] ? `such as ${example[k]}` : "" }));
  const add = () => {
    if (!inputs.some((input) => input.value.trim())) return tell("Fill in the order first.");
    return editTable(table, { add: [inputs.map((input) => input.value.trim())] }).then(() => form.reset());
  };
  const fields = html("div", { class: "fields" }, ...inputs.map((input, k) => field(html("bdi", {}, table.columns[k].heading), input)));
  const form = formOf([fields], "Add the order", add);
  return panel("Add an order", form);
}

export function cancelPanel({ pins, tables }) {
  const [sought, found] = [html("input", { type: "search", placeholder: "Name or id", autocomplete: "off" }), html("ul", { class: "files" })];
  const item = (pin) => {
    const cancel = async () =>
      (await confirmed(`Cancel the order of ${pinName(pin)}?`, "Cancel the order")) && editTable(tables[pin.table], { remove: [pin.line] });
    return html("li", {}, html("bdi", {}, pinName(pin)), " ", buttonFor("Cancel this order", cancel, { class: "plain" }));
  };
  sought.oninput = () => {
    const words = folded(sought.value).trim();
    const matches = words ? pins.filter((pin) => !pin.depot && folded(pinName(pin)).includes(words)) : [];
    const none = onlyIf(words && !matches.length, () => html("li", { class: "quiet" }, "No order matches."));
    found.replaceChildren(...matches.slice(0, MOST_MATCHES).map(item), ...none);
  };
  return panel("Cancel an order", field("Find the order", sought), found);
}

// Against the plan that is being driven. The stops that stand for a breakdown are no orders.
export function orderChanges({ pins }, data) {
  const rows = ownStops(data, [...data.ids.keys()].filter((row) => isCustomer(data, row) && customerOf(data, row) === row));
  const [planned, ordered] = [new Set(rows.map((row) => data.ids[row])), new Set(pins.map((pin) => String(pin.id)))];
  return [
    ...pins.filter((pin) => !pin.depot && !planned.has(String(pin.id))).map((pin) => `New: ${pinName(pin)}`),
    ...rows.filter((row) => !ordered.has(data.ids[row])).map((row) => `Cancelled: ${stopName(data, row)}`),
  ];
}
