// What is missing, asked for in plain words, and what is wrong, pointed at.

import { buttonFor, byId, filled, html } from "../../report/drawing.js";
import { capitalised } from "../../report/lists.js";
import { current } from "../current.js";
import { geocoderForm } from "./addresses.js";
import { revealFleet } from "./fleet.js";
import { optionControl, revealOption } from "./settings.js";
import { actions, field, onlyIf, panel, sentence, sideButton } from "../parts.js";

const MOST_CELL_LINKS = 8;

function answerTo({ need, example }, reading, showTables) {
  const option = current.setup.options.find(({ name }) => name === need);
  const fleet = onlyIf(need === "capacity" && byId("fleet"), () => sideButton("Type in the fleet", revealFleet));
  if (option) return actions(field(option.label, optionControl(option, "answer", example)), ...fleet);
  if (need === "geocoder") return geocoderForm(reading);
  if (need === "stops") return "";
  return sideButton("Show the columns", () => showTables(reading, { table: 0, line: null, column: 0 }));
}

// Such an error is put as questions, and its own words are kept for whoever wants them.
export const isAskedFor = ({ level, cells }, { missing }) =>
  level === "error" && missing.length > 0 && (!cells.length || missing.some(({ need }) => need === "geocoder"));

export function questionsPanel(reading, showTables) {
  const questions = reading.missing.flatMap((each) => [
    html("h3", {}, each.question),
    answerTo(each, reading, showTables),
  ]);
  const details = reading.problems
    .filter((problem) => isAskedFor(problem, reading))
    .map(({ text }) => html("details", { class: "quiet" }, html("summary", {}, "Why this is asked"), sentence(text)));
  return onlyIf(questions.length, () => filled(panel("Still needed", ...questions, ...details), { id: "missing" }, []));
}

// The readers speak of the command's options, which here are settings.
export function withLabels({ text, options }) {
  const labelOf = (name) =>
    options.includes(name) && current.setup.options.find((option) => option.name === name).label;
  return text.replace(/--([a-z]+(?:-[a-z]+)*)( (?=[\dA-Z]))?/g, (flag, name, value) => {
    const label = labelOf(name.replaceAll("-", "_"));
    return label ? `“${label}”${value ? ": " : ""}` : flag;
  });
}

function problemItem({ level, text, cells, options }, reading, showTables) {
  const cellLink = (cell) => {
    const heading = reading.tables[cell.table].columns[cell.column]?.heading;
    return buttonFor(`Show line ${cell.line}${heading ? `, ${heading}` : ""}`, () => showTables(reading, cell), {
      class: "plain",
    });
  };
  const settings = current.setup.options
    .filter(({ name }) => options.includes(name) && !reading.missing.some(({ need }) => need === name))
    .map((option) => buttonFor(`Set “${option.label}”`, () => revealOption(option.name), { class: "plain" }));
  const kind = html("strong", {}, `${capitalised(level)}: `);
  return html(
    "li",
    { class: level },
    kind,
    html("bdi", {}, withLabels({ text, options })),
    " ",
    ...cells.slice(0, MOST_CELL_LINKS).map(cellLink),
    ...settings,
  );
}

export function problemsPanel(reading, showTables) {
  const items = reading.problems
    .filter((problem) => !isAskedFor(problem, reading))
    .map((problem) => problemItem(problem, reading, showTables));
  return onlyIf(items.length, () => panel("Please check", html("ul", { id: "problems" }, ...items)));
}
