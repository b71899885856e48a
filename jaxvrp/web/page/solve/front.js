// The report's views of the front, kept up to date while the search runs.

import { writeAddress } from "../../report/address.js";
import { choice } from "../../report/choosing.js";
import { byId, extent, filled, html, indexOfLeast } from "../../report/drawing.js";
import { sum } from "../../report/glance.js";
import { bestOf } from "../../report/limits.js";
import { mount, redraw, unpacked } from "../../report/mount.js";
import { state } from "../../report/plan.js";
import { current, dayPath } from "../current.js";
import { linkTo, placeOfStep } from "../navigation.js";
import { bullets, onlyIf, panel, sentence } from "../parts.js";
import { ask } from "../server.js";

// Null while there is none, as when a new search has just put the old one aside.
export async function loadFront(signal) {
  if (current.day.front_version === null) return null;
  return ask("GET", dayPath("/front"), { signal }).catch((error) =>
    error.status === 404 ? null : Promise.reject(error),
  );
}

// The markup is the report's own, in which the server has escaped the users' text.
export const markupOf = (front) => Object.assign(html("template"), { innerHTML: front.html }).content;

// Plans are numbered anew as the front changes, so a chosen one is found again by its figures.
function nearestPlan(before, plan, after) {
  const names = Object.keys(before.figures).filter((name) => name in after.figures);
  const spans = names.map((name) => extent(after.figures[name]).reduce((low, high) => high - low || 1));
  const away = (other) =>
    sum(names.map((name, k) => Math.abs(after.figures[name][other] - before.figures[name][plan]) / spans[k]));
  return indexOfLeast([...after.plans.keys()], away);
}

export function noPlanPanel({ words, partial, why }) {
  const advice = html(
    "p",
    {},
    "Search longer, or ",
    linkTo("change the data", placeOfStep("data")),
    ": more vehicles, longer shifts or wider windows.",
  );
  const content = [
    sentence(words),
    ...onlyIf(partial, () => sentence(partial)),
    ...onlyIf(why.length, () => bullets(why)),
    advice,
  ];
  return filled(panel("No plan serves every stop", ...content), { id: "no-plan" }, []);
}

// Returns a function that shows a front. `onMount` gets its data whenever the markup is new.
export function frontIn(element, onMount, signal) {
  let [data, built, replaced] = [null, null, new AbortController()];
  return (front) => {
    const following = !byId("front") || !choice.allowed.length || state.plan === bestOf(data, choice.allowed);
    const plan = following || !front.data ? null : nearestPlan(data, state.plan, front.data);
    const shape = JSON.stringify([front.data?.labels, front.data?.ids, front.data?.points, front.data?.roster?.now]);
    if (byId("front") && front.data && !front.no_plan && shape === built) {
      const markup = markupOf(front);
      for (const id of ["answers", "ladders"]) byId(id).replaceWith(markup.getElementById(id));
      Object.assign(data, unpacked(front.data));
      state.plan = plan;
      redraw(data);
      if (location.hash) writeAddress(data);
      return;
    }
    if (data) forgetPlanInAddress(plan);
    replaced.abort();
    [data, built, replaced] = [front.data && unpacked(front.data), shape, new AbortController()];
    element.replaceChildren(...onlyIf(data, () => markupOf(front)));
    if (!data) return;
    // A plan that leaves stops out for want of a better one is no trade-off, and is not recommended.
    if (front.no_plan) element.replaceChildren(byId("plan"));
    else element.prepend(byId("trade-off"));
    onMount(data);
    mount(data, AbortSignal.any([signal, replaced.signal]));
  };
}

function forgetPlanInAddress(nearest) {
  const address = new URLSearchParams(location.hash.slice(1));
  address.delete("plan");
  if (nearest !== null) address.set("plan", nearest + 1);
  history.replaceState(null, "", `#${address}`);
}
