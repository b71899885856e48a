// The address's query names the day and the step. What follows its `#` belongs to the report's views.

import { html } from "../report/drawing.js";
import { current } from "./current.js";

const viewsLeft = new Map();

const queryOf = (place) => (Object.keys(place).length ? `?${new URLSearchParams(place)}` : "");
export const placeOfStep = (step) => ({ day: current.day.id, step });

// The view in which the planner left a step.
export const viewOf = (step) => new URLSearchParams(viewsLeft.get(queryOf(placeOfStep(step)))?.slice(1));
export const forgetView = (step) => viewsLeft.delete(queryOf(placeOfStep(step)));

export function goTo(place) {
  viewsLeft.set(location.search, location.hash);
  history.pushState(null, "", `./${queryOf(place)}${viewsLeft.get(queryOf(place)) ?? ""}`);
  scrollTo(0, 0);
  dispatchEvent(new Event("navigated"));
}

export const goToStep = (step) => goTo(placeOfStep(step));

export function linkTo(words, place, attributes = {}) {
  const anchor = html("a", { href: `./${queryOf(place)}`, ...attributes }, words);
  anchor.onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    goTo(place);
  };
  return anchor;
}
