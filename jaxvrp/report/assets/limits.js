// The choice of a plan by limits and a goal.

import { byId, extent, indexOfLeast } from "./drawing.js";
import { joined, numberText } from "./notation.js";

export const limitInputs = () => [...document.querySelectorAll("[data-limit]")];

// The plans within the limits, and remarks on what was typed.
export function withinLimits({ notation, figures, plans }) {
  const remarks = [];
  let allowed = [...plans.keys()];
  for (const input of limitInputs()) {
    const [name, typed] = [input.dataset.limit, input.value.trim()];
    const most = notation.read(name, typed);
    const unread = Boolean(typed) && Number.isNaN(most);
    input.setAttribute("aria-invalid", unread);
    if (unread) {
      const example = notation.figure(name, extent(figures[name])[1]);
      remarks.push(`“${typed}” sets no limit: write it like ${example}.`);
    }
    if (Number.isNaN(most)) continue;
    if (notation.inHours(name) && !/[:a-z]/i.test(typed)) remarks.push(`${typed} is read as minutes.`);
    // A figure that is shown rounded down must still admit its own plan.
    const asShown = (value) => notation.read(name, notation.figure(name, value));
    const meets = (value) => Math.min(value, asShown(value)) <= most + 1e-12 * Math.abs(most);
    allowed = allowed.filter((plan) => meets(figures[name][plan]));
  }
  return { allowed, remarks };
}

export function showWithin({ plans }, { allowed, remarks }) {
  const count = allowed.length
    ? `Plans within the limits: ${numberText(allowed.length)} of ${numberText(plans.length)}.`
    : "No plan is within these limits.";
  const unread = byId("limits").querySelector("[aria-invalid=true]");
  byId("within").classList.toggle("none", !allowed.length || Boolean(unread));
  byId("within").textContent = joined(count, ...remarks);
}

// As `jaxvrp pick` chooses. Plans are sorted by their objectives, so the first of equals wins.
export function bestOf(data, allowed) {
  const figures = data.figures[byId("goal").value] ?? data.ranks;
  return indexOfLeast(allowed, (plan) => figures[plan]);
}

export function suggestLimits({ notation, figures }) {
  for (const input of limitInputs()) {
    const name = input.dataset.limit;
    const ends = extent(figures[name]).map((value) => notation.figure(name, value));
    input.placeholder = [...new Set(ends)].join(" to ");
    if (!notation.inHours(name)) input.inputMode = "decimal";
  }
}
