// Starting a search, and saying how it goes.

import { html } from "../../report/drawing.js";
import { counted, numberText } from "../../report/notation.js";
import { change, current, isRunning, refreshDay, whenChanged } from "../current.js";
import { forgetView, linkTo, placeOfStep } from "../navigation.js";
import { confirmed } from "../notices.js";
import { asSentence, sideButton } from "../parts.js";
import { pause } from "../server.js";

// Returns whether it was started, which the planner may decline.
export async function startSearch(request) {
  const { has_plan, stale, now } = current.day;
  const loses = request.kind === "fresh" && (now || (has_plan && stale));
  const question = now
    ? `This day was replanned at ${now}. Solving it afresh forgets what has been driven. Go on?`
    : "The data have changed, so solving afresh drops the plan that you chose, with your adjustments. Go on?";
  if (loses && !(await confirmed(question, "Solve afresh"))) return false;
  await change("POST", "/solve", request);
  forgetView("solve");
  return true;
}

export const steer = (request) => change("POST", "/steer", request);
const stopSearch = () => change("POST", "/stop", {});

export async function searchEnded() {
  if (isRunning()) await stopSearch();
  while (isRunning()) await pause(100).then(refreshDay);
}

export function takeBackButton() {
  const takeBack = async () => {
    if (
      !(await confirmed(
        "Go back to the plans that you had before the last search? Adjustments that you have made since then are lost. Your data stay as they are now.",
        "Go back",
      ))
    )
      return;
    await searchEnded();
    await change("POST", "/back", {});
    history.replaceState(null, "", location.search);
    dispatchEvent(new Event("navigated"));
  };
  return sideButton("Take back the last search", takeBack);
}

function runWords() {
  const { run, front_version } = current.day;
  if (!run) return front_version === null ? "This day is not solved yet." : "These plans are saved.";
  const found = run.plans ? `${counted(run.plans, "plan")} so far` : "no plan so far";
  const left = run.seconds_left === null ? "" : `, ${numberText(Math.ceil(run.seconds_left))} s to go`;
  return {
    waiting: "Waiting for another day's search to end…",
    compiling: `Getting the search ready, which takes longest the first time: ${found}.`,
    searching: `Searching: ${found}${left}.`,
    finishing: "Checking and saving the plans…",
    done: "The search is done.",
    stopped: "The search was stopped.",
    failed: run.error && asSentence(run.error),
  }[run.state];
}

// How the search goes, with a button that stops it.
export function runStatus(signal) {
  const [words, meter, stopper] = [
    html("span", { id: "run" }),
    html("progress", { "aria-label": "Search" }),
    sideButton("Stop", stopSearch),
  ];
  const draw = () => {
    const { run } = current.day;
    words.textContent = runWords();
    words.className = run?.state === "failed" ? "fault" : "";
    meter.hidden = stopper.hidden = !isRunning();
    if (run?.state === "searching" && run.seconds_left) meter.value = run.seconds / (run.seconds + run.seconds_left);
    else meter.removeAttribute("value");
  };
  whenChanged((day) => [day.run, day.front_version], draw, signal);
  return html("div", { class: "actions run" }, words, meter, stopper);
}

export function staleNote(signal) {
  const note = html("p", { class: "panel warning" }, "The data have changed since these plans were made. ");
  note.append(
    linkTo("Solve again", placeOfStep("solve")),
    ", or ",
    linkTo("replan", placeOfStep("during")),
    " to keep close to your plan.",
  );
  whenChanged(
    (day) => day.stale,
    () => (note.hidden = !current.day.stale),
    signal,
  );
  return note;
}
