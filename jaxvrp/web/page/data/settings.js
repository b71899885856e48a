// The settings that say how the data are meant.

import { byId, html } from "../../report/drawing.js";
import { capitalised } from "../../report/lists.js";
import { change, current } from "../current.js";
import { field, hint, menu, onlyIf, panel, savedField } from "../parts.js";

const openTopics = new Set();

// `place` keeps apart the ids of a setting that is on the screen twice.
export function optionControl({ name, kind, choices, example }, place, suggestion = example) {
  const [saved, id] = [current.day.options[name], `${place}-${name}`];
  const save = (value) => change("PATCH", "", { options: { [name]: value || null } });
  if (kind === "choice")
    return menu([["", "As usual"], ...choices.map((each) => [each, each])], saved ?? "", save, { id });
  if (kind === "switch") return tickBox(Boolean(saved), save, id);
  return savedField(String(saved ?? ""), (typed) => save(typed.trim()), {
    id,
    placeholder: suggestion ? `such as ${suggestion}` : "",
  });
}

function tickBox(checked, save, id) {
  const box = Object.assign(html("input", { type: "checkbox", id }), { checked });
  box.onchange = () =>
    save(box.checked).catch((error) => {
      box.checked = checked;
      throw error;
    });
  return box;
}

export function revealOption(name) {
  const control = byId(`option-${name}`);
  control.closest("details").open = true;
  control.scrollIntoView({ block: "center" });
  control.focus();
}

function topicOf([topic, options]) {
  const set = options.filter(({ name }) => name in current.day.options).length;
  const fields = options.flatMap((option) => [
    field(option.label, optionControl(option, "option")),
    ...onlyIf(option.help !== `${option.label}.`, () => hint(option.help)),
  ]);
  const details = html(
    "details",
    { class: "topic" },
    html("summary", {}, capitalised(topic), set ? ` (${set} set)` : ""),
    ...fields,
  );
  details.open = openTopics.has(topic);
  details.ontoggle = () => openTopics[details.open ? "add" : "delete"](topic);
  return details;
}

export function settingsPanel() {
  const { options, roads } = current.setup;
  const topics = [...new Set(options.map(({ topic }) => topic))].map((topic) => [
    topic,
    options.filter((each) => each.topic === topic),
  ]);
  const onRoads = () =>
    tickBox(current.day.on_roads, (wanted) => change("PATCH", "", { on_roads: wanted }), "on-roads");
  return panel(
    "Settings",
    hint("These are for what your files do not say."),
    ...onlyIf(roads, () => field("Drive on real roads", onRoads())),
    ...topics.map(topicOf),
  );
}
