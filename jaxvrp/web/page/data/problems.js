// What is missing, asked for in plain words, and what is wrong, pointed at.

import { buttonFor, filled, html } from "../../report/drawing.js";
import { capitalised } from "../../report/lists.js";
import { change, current } from "../current.js";
import { optionControl, revealOption } from "./settings.js";
import { field, formOf, hint, onlyIf, panel, sentence, sideButton } from "../parts.js";

const MOST_CELL_LINKS = 8;

function geocoderForm(example) {
  const address = html("input", { placeholder: example ?? "", required: "", spellcheck: false, size: 36 });
  const named = current.setup.geocoder;
  const waiting = hint();
  const find = async () => {
    waiting.textContent = "Looking the addresses up. This may take a second for each.";
    await change("POST", "/geocode", named ? {} : { geocoder: address.value }).finally(() => (waiting.textContent = ""));
  };
  return html("div", {}, formOf(named ? [] : [field("Address server", address)], "Find the addresses", find, { class: "actions" }), waiting);
}

function answerTo({ need, example }, reading, showTables) {
  const option = current.setup.options.find(({ name }) => name === need);
  if (option) return field(option.label, optionControl(option, "answer", example));
  if (need === "geocoder") return geocoderForm(example);
  if (need === "stops") return "";
  return sideButton("Show the columns", () => showTables(reading, { table: 0, line: null, column: 0 }));
}

export function questionsPanel(reading, showTables) {
  const questions = reading.missing.flatMap((each) => [sentence(each.question), answerTo(each, reading, showTables)]);
  return onlyIf(questions.length, () => filled(panel("Still needed", ...questions), { id: "missing" }, []));
}

function problemItem({ level, text, cells, options }, reading, showTables) {
  const cellLink = (cell) => {
    const heading = reading.tables[cell.table].columns[cell.column]?.heading;
    return buttonFor(`Show line ${cell.line}${heading ? `, ${heading}` : ""}`, () => showTables(reading, cell), { class: "plain" });
  };
  const settings = current.setup.options
    .filter(({ name }) => options.includes(name) && !reading.missing.some(({ need }) => need === name))
    .map((option) => buttonFor(`Set “${option.label}”`, () => revealOption(option.name), { class: "plain" }));
  const kind = html("strong", {}, `${capitalised(level)}: `);
  return html("li", { class: level }, kind, html("bdi", {}, text), " ", ...cells.slice(0, MOST_CELL_LINKS).map(cellLink), ...settings);
}

export function problemsPanel(reading, showTables) {
  const items = reading.problems.map((problem) => problemItem(problem, reading, showTables));
  return onlyIf(items.length, () => panel("Please check", html("ul", { id: "problems" }, ...items)));
}
