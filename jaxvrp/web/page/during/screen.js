// During the day: say what has happened, and replan from a time.

import { html } from "../../report/drawing.js";
import { tripName, tripsOf } from "../../report/trips.js";
import { dataOf, loadWorkingPlan } from "../adjust/working.js";
import { current, whenChanged } from "../current.js";
import { fileItem, filePicker, upload } from "../data/files.js";
import { isAskedFor, questionsPanel, withLabels } from "../data/problems.js";
import { loadReading } from "../data/screen.js";
import { driversPanel } from "./drivers.js";
import { cancelPanel, newOrderPanel, orderChanges } from "./orders.js";
import { goToStep, linkTo, placeOfStep } from "../navigation.js";
import { tell } from "../notices.js";
import { bullets, field, formOf, hint, onlyIf, panel, redrawn } from "../parts.js";
import { searchEnded, startSearch, takeBackButton } from "../solve/search.js";

function vehicleBoxes(data) {
  const trips = tripsOf(data, 0);
  const boxes = trips.map(({ number }) => {
    const gone = data.roster?.plans[0].routes[number] === "out of service";
    return Object.assign(html("input", { type: "checkbox", value: number }), { checked: gone, disabled: gone });
  });
  const labels = trips.map((trip, k) => html("label", {}, boxes[k], " ", html("bdi", {}, tripName(trip))));
  return {
    boxes,
    element: html("fieldset", {}, html("legend", {}, "Vehicles that are out of service from then on"), ...labels),
  };
}

function progressFile() {
  const { progress } = current.day.files;
  return [
    hint(
      "Each vehicle is taken to be where the plan has it. If some run late, bring a table with the columns route, id and left: its last stop, and when it left there.",
    ),
    progress
      ? html("ul", { class: "files" }, fileItem(["progress", progress]))
      : filePicker("Choose that table", (files) => upload(files, "progress")),
  ];
}

function replanForm(data, progress) {
  const example = data.notation.moment(tripsOf(data, 0)[0]?.stops[1].departure ?? 0);
  const now = html("input", { value: current.day.now ?? "", placeholder: `such as ${example}`, size: 16 });
  const { boxes, element } = vehicleBoxes(data);
  const replan = async () => {
    const out = boxes.filter((box) => box.checked && !box.disabled).map((box) => +box.value);
    if (out.length && !now.value.trim())
      return tell("Say what time it is, so that it is known where the vehicle stopped.");
    if (current.day.now && !now.value.trim()) return tell("Say what time it is, since the vehicles have left.");
    await searchEnded();
    await startSearch({ kind: "replan", now: now.value.trim() || undefined, out_of_service: out });
    goToStep("solve");
  };
  const timed = [
    field("The time now", now),
    hint("What is done or under way by then stays as it is. Leave it empty if no vehicle has left yet."),
    element,
    html("details", {}, html("summary", {}, "Vehicles that run late"), progress),
  ];
  const untimed = [hint("A plan for several days is replanned as a whole, and stays as close to yours as it can.")];
  return formOf(data.week ? untimed : timed, "Replan", replan);
}

export async function showDuring(root, signal) {
  const working = await loadWorkingPlan(root, signal);
  if (!working) return;
  const data = dataOf(working);
  const [adding, cancelling, problems, pending, progress] = Array.from({ length: 5 }, () =>
    html("div", { class: "stack" }),
  );
  const back = onlyIf(current.day.now && current.day.can_go_back, () =>
    html("p", {}, "Was the time or the vehicle wrong? ", takeBackButton()),
  );
  const start = hint(
    "It starts from ",
    linkTo("your chosen plan", placeOfStep("adjust")),
    ", keeps as much of it as it can, and says which drivers to tell.",
  );
  const replanning = panel("Replan", start, pending, replanForm(data, progress), ...back);
  root.append(
    ...driversPanel(data, 0),
    problems,
    html("div", { class: "halves" }, html("div", { class: "stack" }, adding, cancelling), replanning),
  );
  const draw = async () => {
    const reading = await loadReading(signal);
    const errors = reading.problems
      .filter((problem) => problem.level === "error" && !isAskedFor(problem, reading))
      .map(withLabels);
    const mend = html("p", {}, linkTo("Correct the data", placeOfStep("data")), ", and then come back.");
    const wrong = onlyIf(errors.length, () =>
      panel("The data cannot be planned", bullets(errors, { class: "fault" }), mend),
    );
    const questions = reading.tables.length ? questionsPanel(reading, () => goToStep("data")) : [];
    redrawn(problems, ...questions, ...wrong);
    const lines = current.day.stale ? orderChanges(reading, data) : [];
    pending.replaceChildren(...onlyIf(lines.length, () => bullets(lines, { id: "pending", class: "warning" })));
    if (!adding.firstChild) adding.append(newOrderPanel(reading));
    cancelling.replaceChildren(...cancelPanel(reading));
    progress.replaceChildren(...progressFile());
  };
  await whenChanged((day) => [day.data_version, day.stale, day.files.progress], draw, signal);
}
