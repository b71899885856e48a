// The days that are kept.

import { buttonFor, html } from "../../report/drawing.js";
import { current, dayPath } from "../current.js";
import { goTo, linkTo } from "../navigation.js";
import { confirmed } from "../notices.js";
import { actions, field, formOf, hint, menu, onlyIf, panel } from "../parts.js";
import { ask } from "../server.js";

const changedAt = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
const progressOf = ({ error, running, solved }) =>
  error ?? (running ? "Searching" : solved ? "Solved" : "Not solved yet");

async function copyDay({ id, name }, results) {
  const body = { name: `${name}, ${results ? "what if" : "next day"}`, results };
  const copy = await ask("POST", dayPath("/copy", id), { body });
  goTo({ day: copy.id, step: "data" });
}

async function removeDay({ id, name }) {
  const question = `Remove “${name}”? Its folder is moved into “.removed”, beside the other days.`;
  if (!(await confirmed(question, "Remove"))) return;
  const { revision = 0 } = await ask("GET", dayPath("", id)).catch(() => ({}));
  await ask("DELETE", dayPath(`?revision=${revision}`, id));
  dispatchEvent(new Event("navigated"));
}

function dayItem(day) {
  const action = (words, act, title) => buttonFor(words, act, { class: "plain", title });
  return html(
    "li",
    {},
    linkTo(html("bdi", {}, day.name), { day: day.id }, { class: "name" }),
    html("span", { class: day.error ? "fault" : "quiet" }, `${progressOf(day)}, ${changedAt(day.changed)}`),
    actions(
      action("Copy for tomorrow", () => copyDay(day, false), "The data and settings, without the plans"),
      action("Copy for a what-if", () => copyDay(day, true), "Everything, with the plans"),
      action("Remove", () => removeDay(day), "Take this day off the list"),
    ),
  );
}

function comparer(solved) {
  const choices = solved.map(({ id, name }) => [id, name]);
  const [a, b] = [solved[1], solved[0]].map(({ id }) => menu(choices, id, () => {}));
  return formOf([field("Compare", a), field("with", b)], "Compare", () => goTo({ a: a.value, b: b.value }), {
    class: "actions",
  });
}

export function dayList(days) {
  const solved = days.filter((day) => day.solved);
  return panel(
    "Your days",
    html("ul", { class: "days" }, ...days.map(dayItem)),
    ...onlyIf(solved.length > 1, () => comparer(solved)),
    hint("Each day is a folder in ", html("bdi", { class: "path" }, current.setup.folder), "."),
  );
}
