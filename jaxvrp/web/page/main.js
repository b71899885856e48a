// Shows the screen that the address names.

import { byId, html } from "../report/drawing.js";
import { showAdjust } from "./adjust/screen.js";
import { current, loadDay, watchDay } from "./current.js";
import { showData } from "./data/screen.js";
import { showComparison } from "./days/compare.js";
import { showHome } from "./days/home.js";
import { showDuring } from "./during/screen.js";
import { showHandOut } from "./hand-out/screen.js";
import { showHeader } from "./header.js";
import { linkTo } from "./navigation.js";
import { hush, tell } from "./notices.js";
import { panel, sentence } from "./parts.js";
import { Offline, Refusal, ask, server } from "./server.js";
import { showSolve } from "./solve/screen.js";

const STEPS = {
  data: { title: "Data", show: showData },
  solve: { title: "Solve", show: showSolve },
  adjust: { title: "Adjust", show: showAdjust },
  out: { title: "Hand out", show: showHandOut },
  during: { title: "During the day", show: showDuring },
};
let [leaving, shownQuery] = [new AbortController(), null];

async function showScreen() {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  const query = new URLSearchParams((shownQuery = location.search));
  const root = html("main", { id: "screen" });
  byId("screen").replaceWith(root);
  hush();
  try {
    current.setup ??= await ask("GET", "api/setup", { signal });
    await loadDay(query.get("day"), signal);
    const asked = query.get("step");
    const step = Object.hasOwn(STEPS, asked) ? asked : current.day?.front_version ? "solve" : "data";
    showHeader(STEPS, step, signal);
    if (current.day) await STEPS[step].show(root, signal);
    else if (query.has("a")) await showComparison(root, query.get("a"), query.get("b"), signal);
    else await showHome(root, signal);
  } catch (error) {
    if (signal.aborted) return;
    if (error instanceof Offline) return server.addEventListener("back", showScreen, { once: true, signal });
    if (!(error instanceof Refusal)) throw error;
    root.replaceChildren(panel("This cannot be shown", sentence(error.message), html("p", {}, linkTo("All days", {}))));
  }
}

addEventListener("popstate", () => location.search !== shownQuery && showScreen());
addEventListener("navigated", showScreen);
// Whatever the planner did that the server refuses is said in one place.
addEventListener("unhandledrejection", (event) => {
  const { reason } = event;
  if (reason instanceof Refusal || reason instanceof Offline) tell(reason.message);
  else if (reason?.name !== "AbortError") return tell(`Something went wrong on this page: ${reason}. Reload it.`);
  event.preventDefault();
});
// A file that misses its target must not take the page's place.
for (const name of ["dragover", "drop"])
  addEventListener(name, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
watchDay();
showScreen();
