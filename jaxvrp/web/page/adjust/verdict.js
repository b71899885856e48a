// What a plan costs, and what it breaks.

import { buttonFor, figure, html } from "../../report/drawing.js";
import { counted, numberText } from "../../report/notation.js";
import { asSentence, onlyIf } from "../parts.js";

const changeClass = (better) => (better === null ? "quiet" : better ? "better" : "worse");

export function figuresOf({ figures }) {
  const items = figures.map(({ noun, text, change: difference, better }) =>
    figure(
      noun,
      html(
        "span",
        {},
        text,
        ...onlyIf(difference, () => html("small", { class: changeClass(better) }, ` ${difference}`)),
      ),
    ),
  );
  return html("dl", { class: "figures" }, ...items);
}

export function faultsOf({ faults }, showFault = null) {
  if (!faults.length) return html("p", { class: "better", id: "verdict" }, "This plan keeps every rule.");
  const item = (fault) => {
    const words = html("bdi", {}, asSentence(fault.text));
    return html("li", {}, showFault ? buttonFor(words, () => showFault(fault), { class: "plain" }) : words);
  };
  const heading = html("strong", {}, `This plan breaks ${counted(faults.length, "rule")}:`);
  return html("div", { class: "fault", id: "verdict" }, heading, html("ul", {}, ...faults.map(item)));
}

// Of a move that is only being thought of.
export function trialWords(trial, edit) {
  const changes = trial.figures.filter((each) => each.change).map((each) => `${each.noun} ${each.change}`);
  const known = new Set(edit.faults.map(({ text }) => text));
  const broken = trial.faults.filter(({ text }) => !known.has(text));
  const more = broken.length > 1 ? `, and ${numberText(broken.length - 1)} more` : "";
  const verdict = broken.length
    ? html("bdi", { class: "fault" }, `Breaks a rule: ${broken[0].text}${more}.`)
    : "Breaks nothing new.";
  return [`${changes.join(", ") || "no change"}. `, verdict];
}
