// The working plan: the one that was chosen from the front, with the planner's changes.

import { html } from "../../report/drawing.js";
import { unpacked } from "../../report/mount.js";
import { change, current, dayPath, isRunning } from "../current.js";
import { forgetView, linkTo, placeOfStep, viewOf } from "../navigation.js";
import { panel } from "../parts.js";
import { ask } from "../server.js";
import { loadFront } from "../solve/front.js";
import { searchEnded } from "../solve/search.js";

// Such a search ends by putting its own plan in that one's place.
export const isReplacingPlan = () => isRunning() && ["improve", "replan"].includes(current.day.run.kind);

export async function choosePlan(plan, version) {
  if (isReplacingPlan()) await searchEnded();
  await change("POST", "/plan", { do: "choose", plan, version });
  forgetView("adjust");
}

export const loadEdit = (signal) => ask("GET", dayPath("/plan"), { signal });

// For the report's views, in which it is plan 0.
export const dataOf = ({ front, edit }) => unpacked({ ...front.data, ...edit.overlay });

// Until one is chosen, it is the plan that was last looked at, or else the recommended one.
// Without any plan, `root` says so.
export async function loadWorkingPlan(root, signal) {
  const front = await loadFront(signal);
  if (!front?.data) {
    root.replaceChildren(
      panel("There is no plan yet", html("p", {}, linkTo("Solve this day", placeOfStep("solve")), " first.")),
    );
    return null;
  }
  const seen = viewOf("solve").get("plan") - 1;
  if (!current.day.has_plan)
    await choosePlan(seen in front.data.plans ? seen : (front.recommended ?? 0), front.version);
  return { front, edit: await loadEdit(signal) };
}
