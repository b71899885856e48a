// Each table as it was read. A menu changes what a column means, and a cell can be typed over.

import { buttonFor, byId, html } from "../../report/drawing.js";
import { capitalised } from "../../report/lists.js";
import { numberText } from "../../report/notation.js";
import { change, current } from "../current.js";
import { confirmed } from "../notices.js";
import { actions, hint, menu, onlyIf, panel, redrawn, savedField, sideButton } from "../parts.js";

const ROWS_AT_ONCE = 15;

export const editTable = ({ role, sheet }, edits) => change("POST", "/cells", { role, sheet, ...edits });

function columnMenu(table, { heading, use, field: meaning, chosen }, id) {
  const vehicles = table.holds === "vehicles";
  const meanings = current.setup.meanings[vehicles ? "vehicles" : "stops"].filter((each) => each.field !== "ignore");
  const choices = [
    ["", chosen ? "Tell from the heading" : capitalised(use)],
    ...meanings.map((each) => [each.field, capitalised(each.label)]),
    ["ignore", "Ignore this column"],
  ];
  const choose = (value) =>
    change("PATCH", "", { [vehicles ? "fleet_columns" : "columns"]: { [heading]: value || null } });
  const shownValue = chosen ? (meaning ?? "ignore") : "";
  if (!choices.some(([value]) => value === shownValue)) choices.push([shownValue, capitalised(use)]);
  const attributes = {
    id,
    "aria-label": `Meaning of ${heading}`,
    title: use,
    class: meaning && meaning !== "ignore" ? "" : "quiet",
  };
  return menu(choices, shownValue, choose, attributes);
}

// By line and column, the problems that lie there. Errors come last, and so show.
function problemsByCell({ problems }, index) {
  const sorted = problems.toSorted((a, b) => (a.level === "error") - (b.level === "error"));
  const own = (problem) => problem.cells.filter(({ table }) => table === index);
  return new Map(sorted.flatMap((problem) => own(problem).map(({ line, column }) => [`${line} ${column}`, problem])));
}

function tableRow(table, index, { line, cells }, problemAt) {
  const marks = (column) => {
    const problem = problemAt.get(`${line} ${column}`);
    return problem ? { class: problem.level, title: problem.text } : {};
  };
  const inputs = table.columns.map(({ heading }, column) => {
    const [text, save] = [cells[column] ?? "", (typed) => editTable(table, { set: [{ line, column, text: typed }] })];
    const named = {
      id: `cell-${index}-${line}-${column}`,
      "aria-label": `${heading}, line ${line}`,
      size: Math.min(text.length + 1, 30),
    };
    return html("td", marks(column), savedField(text, save, named));
  });
  const remove = async () =>
    (await confirmed(`Remove line ${line}?`, "Remove")) && editTable(table, { remove: [line] });
  const removing = buttonFor("Remove", remove, { class: "plain", "aria-label": `Remove line ${line}` });
  return html("tr", marks(null), html("th", { scope: "row" }, line), ...inputs, html("td", {}, removing));
}

function tablePanel(reading, index, first, turnTo) {
  const [table, problemAt] = [reading.tables[index], problemsByCell(reading, index)];
  const heads = table.columns.map((column, k) =>
    html("th", { scope: "col" }, html("bdi", {}, column.heading), columnMenu(table, column, `cell-${index}-null-${k}`)),
  );
  const rows = table.rows.slice(first, first + ROWS_AT_ONCE).map((row) => tableRow(table, index, row, problemAt));
  const turner = (words, to) =>
    Object.assign(
      sideButton(words, () => turnTo(to), { id: `${words}-${index}` }),
      { disabled: to < 0 || to >= table.rows.length },
    );
  const head = html("thead", {}, html("tr", {}, html("th", { scope: "col" }, "Line"), ...heads, html("td")));
  const range = `Rows ${numberText(first + 1)} to ${numberText(first + rows.length)} of ${numberText(table.count)}`;
  return panel(
    html("bdi", {}, `${capitalised(table.holds)}: ${table.title}`),
    hint(
      "Under each heading is what the column was taken for. Change that from its menu, or type over a cell to correct it.",
    ),
    html("div", { class: "wide sheet", id: `sheet-${index}` }, html("table", {}, head, html("tbody", {}, ...rows))),
    ...onlyIf(table.rows.length > ROWS_AT_ONCE, () =>
      actions(turner("Previous", first - ROWS_AT_ONCE), turner("Next", first + ROWS_AT_ONCE), range),
    ),
  );
}

// Returns a function that shows a reading's tables, and goes to a cell if it is given one.
export function tablesIn(element) {
  const firstRows = [];
  return function show(reading, cell = null) {
    const place = cell ? (reading.tables[cell.table]?.rows.findIndex(({ line }) => line === cell.line) ?? -1) : -1;
    if (place >= 0) firstRows[cell.table] = place - (place % ROWS_AT_ONCE);
    const panels = reading.tables.map(({ rows }, index) => {
      const turnTo = (first) => {
        firstRows[index] = first;
        show(reading);
      };
      return tablePanel(reading, index, firstRows[index] < rows.length ? firstRows[index] : 0, turnTo);
    });
    redrawn(element, ...panels);
    const sought = cell && byId(`cell-${cell.table}-${place < 0 ? null : cell.line}-${cell.column ?? 0}`);
    sought?.scrollIntoView({ block: "center", inline: "center" });
    sought?.focus();
  };
}
