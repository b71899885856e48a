// Solve: watch the front form, steer it, and choose a plan.

import { buttonFor, byId, html } from "../../report/drawing.js";
import { Notation } from "../../report/notation.js";
import { state } from "../../report/plan.js";
import { choosePlan } from "../adjust/working.js";
import { current, whenChanged } from "../current.js";
import { loadReading } from "../data/screen.js";
import { driversPanel } from "../during/drivers.js";
import { goToStep, linkTo, placeOfStep } from "../navigation.js";
import { onlyIf } from "../parts.js";
import { frontIn, loadFront, noPlanPanel } from "./front.js";
import { runStatus, staleNote } from "./search.js";
import { connectLimits, steeringPanel } from "./steering.js";

function chosenNote(signal) {
  const words = ". Going on with one of these takes its place, and Undo brings it back.";
  const note = html("p", { class: "quiet" }, "You have ", linkTo("a chosen plan", placeOfStep("adjust")), words);
  whenChanged(
    (day) => day.has_plan,
    () => (note.hidden = !current.day.has_plan),
    signal,
  );
  return note;
}

export async function showSolve(root, signal) {
  const steering = html("section", { class: "panel", id: "steering" });
  const [outcome, views] = [html("div", { class: "stack" }), html("div", { class: "stack" })];
  let front = null;
  const goOn = () => choosePlan(state.plan, front.version).then(() => goToStep("adjust"));
  const chooser = buttonFor("", goOn, { hidden: "" });
  const bar = html(
    "section",
    { class: "panel bar-on-top" },
    html("div", {}, runStatus(signal), chosenNote(signal)),
    chooser,
  );
  root.append(bar, staleNote(signal), steering, outcome, views);
  const offer = () => {
    chooser.hidden = !byId("plan") || byId("plan").hidden;
    chooser.textContent = front?.no_plan ? "Go on with the partial plan" : `Go on with plan ${state.plan + 1}`;
  };
  const onMount = (data) => {
    if (byId("limits")) connectLimits();
    byId("plan").addEventListener("planshown", () => {
      offer();
      if (!front.no_plan) outcome.replaceChildren(...driversPanel(data, state.plan));
    });
    // What is handed out from here is the plan that a replan must follow.
    for (const button of views.querySelectorAll("#print, #print-day, #download"))
      button.addEventListener("click", () => current.day.has_plan || choosePlan(state.plan, front.version));
  };
  for (const name of ["input", "reset"]) views.addEventListener(name, offer);
  const showFrontNow = frontIn(views, onMount, signal);
  const drawPlans = async () => {
    front = await loadFront(signal);
    if (!front || front.no_plan) outcome.replaceChildren(...onlyIf(front, () => noPlanPanel(front.no_plan)));
    showFrontNow(front ?? { data: null });
    offer();
  };
  // The plans come first, since reading the data again may take a while.
  await whenChanged((day) => day.front_version, drawPlans, signal);
  const { ready, summary } = await loadReading(signal);
  const figureText = (name, value) => (front?.data ? new Notation(front.data.notation).figure(name, value) : value);
  steering.append(...steeringPanel({ ready, summary: ready ? summary : front?.summary }, figureText, signal));
  if (!ready && !front)
    steering.append(
      html("p", {}, "The data are not ready to be planned. ", linkTo("See what is needed", placeOfStep("data")), "."),
    );
}
