// The search's time, objectives and limits.

import { buttonFor, byId, html } from "../../report/drawing.js";
import { limitInputs } from "../../report/limits.js";
import { capitalised } from "../../report/lists.js";
import { current, isRunning, whenChanged } from "../current.js";
import { tell } from "../notices.js";
import { actions, formOf, onlyIf, redrawn, sentence, sideButton } from "../parts.js";
import { startSearch, steer, takeBackButton } from "./search.js";

const LONGER_SECONDS = 30;
const MOST_OBJECTIVES = 4;

const typedLimits = () =>
  Object.fromEntries(
    limitInputs()
      .filter((input) => input.value.trim() && input.getAttribute("aria-invalid") !== "true")
      .map((input) => [input.dataset.limit, input.value.trim()]),
  );

// A running search follows the limits at once. A finished one is taken up again on request.
export function connectLimits() {
  const follow = () => isRunning() && steer({ at_most: typedLimits() });
  for (const input of limitInputs()) input.onchange = follow;
  byId("limits").addEventListener("reset", follow);
  byId("limits").append(sideButton("Search within these limits", () => steer({ at_most: typedLimits() })));
}

function objectiveBoxes(summary, ticked) {
  const boxes = summary.objectives.map(({ name }) =>
    Object.assign(html("input", { type: "checkbox", value: name, id: `objective-${name}` }), {
      checked: ticked.includes(name),
    }),
  );
  const labels = boxes.map((box, k) => html("label", {}, box, ` ${capitalised(summary.objectives[k].label)}`));
  return {
    boxes,
    element: html("fieldset", {}, html("legend", {}, `Keep these low, up to ${MOST_OBJECTIVES} of them`), ...labels),
  };
}

function objectivesForm(summary, secondsOf) {
  const { search, front_version, stale } = current.day;
  const before = search?.objectives ?? summary.default_objectives;
  const { boxes, element } = objectiveBoxes(summary, before);
  const apply = async () => {
    const ticked = boxes.filter((box) => box.checked).map((box) => box.value);
    const objectives = [
      ...before.filter((name) => ticked.includes(name)),
      ...ticked.filter((name) => !before.includes(name)),
    ];
    if (!objectives.length) return tell("Tick at least one objective.");
    if (front_version === null || stale) await startSearch({ kind: "fresh", objectives, seconds: secondsOf() });
    else await steer({ objectives });
  };
  return formOf([element], "Search with these objectives", apply);
}

function limitsNote(summary, figureText) {
  const labelOf = (name) => summary?.objectives.find((each) => each.name === name)?.label ?? name;
  const limits = Object.entries(current.day.search?.at_most ?? {}).map(
    ([name, most]) => `${labelOf(name)} ${figureText(name, most)}`,
  );
  const lift = () => {
    byId("limits")?.reset();
    return steer({ at_most: {} });
  };
  return onlyIf(limits.length, () =>
    html(
      "p",
      {},
      `The search keeps to at most: ${limits.join("; ")}. `,
      buttonFor("Lift the limits", lift, { class: "plain" }),
    ),
  );
}

// Without data that are `ready`, as in a folder that a command has written, a search can only be taken up again.
export function steeringPanel({ summary, ready }, figureText, signal) {
  const seconds = html("input", {
    type: "number",
    min: 1,
    step: "any",
    id: "seconds",
    placeholder: summary?.default_seconds ?? "",
  });
  const secondsOf = () => (seconds.value ? +seconds.value : undefined);
  const [buttons, notes, form] = [actions(), html("div"), html("div")];
  const draw = () => {
    const { front_version, stale, run } = current.day;
    const fresh = front_version === null || stale;
    const solve = () => startSearch({ kind: "fresh", seconds: secondsOf() });
    const starter = () => (fresh ? buttonFor("Solve", solve) : sideButton("Solve afresh", solve));
    redrawn(
      buttons,
      ...onlyIf(!fresh || isRunning(), () =>
        sideButton(`Search ${LONGER_SECONDS} s longer`, () => steer({ seconds: LONGER_SECONDS }), { id: "longer" }),
      ),
      ...(ready && !isRunning() ? [starter(), html("label", {}, "for ", seconds, " seconds")] : []),
      ...onlyIf(current.day.can_go_back && !isRunning(), takeBackButton),
    );
    notes.replaceChildren(
      ...limitsNote(summary, figureText),
      ...(run?.warnings ?? []).map((words) => sentence(words, { class: "warning" })),
    );
  };
  whenChanged(
    (day) => [day.front_version === null, day.stale, day.run?.active, day.run?.warnings, day.search, day.can_go_back],
    draw,
    signal,
  );
  if (summary)
    whenChanged(
      (day) => [day.search?.objectives, day.stale, day.front_version === null],
      () => redrawn(form, objectivesForm(summary, secondsOf)),
      signal,
    );
  const objectives = onlyIf(summary, () => html("details", {}, html("summary", {}, "Change the objectives"), form));
  return [buttons, ...objectives, notes];
}
