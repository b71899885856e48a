// Solve: watch the front form, steer it, and choose a plan.

import { buttonFor, byId, html } from "../../report/drawing.js";
import { Notation } from "../../report/notation.js";
import { state } from "../../report/plan.js";
import { choosePlan } from "../adjust/working.js";
import { current, isRunning, whenChanged } from "../current.js";
import { loadReading } from "../data/screen.js";
import { connectDrivers } from "../during/drivers.js";
import { goToStep, linkTo, placeOfStep } from "../navigation.js";
import { onlyIf } from "../parts.js";
import { frontIn, loadFront, noPlanPanel } from "./front.js";
import { runStatus, staleNote } from "./search.js";
import { connectLimits, steeringPanel } from "./steering.js";

export async function showSolve(root, signal) {
  const [steering, noPlan, views] = [html("section", { class: "panel", id: "steering" }), html("div", { class: "stack" }), html("div", { class: "stack" })];
  const [chooser, bar] = [buttonFor("", null, { hidden: "" }), html("section", { class: "panel bar-on-top" }, runStatus(signal))];
  bar.append(chooser);
  root.append(bar, staleNote(signal), steering, noPlan, views);
  let front = null;
  const offer = () => {
    chooser.hidden = !front?.data || byId("plan").hidden;
    chooser.textContent = `Go on with plan ${state.plan + 1}`;
  };
  chooser.onclick = async () => {
    await choosePlan(state.plan, front.version);
    goToStep("adjust");
  };
  const onMount = (data) => {
    // Here the chart comes first, to be watched as it forms.
    views.prepend(byId("trade-off"));
    connectLimits();
    connectDrivers(data);
    byId("plan").addEventListener("planshown", offer);
    for (const name of ["input", "reset"]) views.addEventListener(name, offer, { signal });
  };
  const showFrontNow = frontIn(views, onMount, signal);
  const drawPlans = async () => {
    if (current.day.front_version === null) return;
    front = await loadFront(signal);
    noPlan.replaceChildren(...onlyIf(front.no_plan && !isRunning(), () => noPlanPanel(front.no_plan)));
    showFrontNow(front);
    offer();
  };
  // The plans come first, since reading the data again may take a while.
  await whenChanged((day) => [day.front_version, day.run?.active], drawPlans, signal);
  const { ready, summary } = await loadReading(signal);
  const figureText = (name, value) => (front?.data ? new Notation(front.data.notation).figure(name, value) : value);
  steering.append(...steeringPanel({ ready, summary: ready ? summary : front?.summary }, figureText, signal));
  if (!ready && current.day.front_version === null)
    steering.append(html("p", {}, "The data are not ready to be planned. ", linkTo("See what is needed", placeOfStep("data")), "."));
}
