// The choice of a plan from the front: by its dot, its card, or limits.

import { recorded, writeAddress } from "./address.js";
import { byId, filled, indexOfLeast } from "./drawing.js";
import { drawFront, drawHistory } from "./front.js";
import { bestOf, limitInputs, showWithin, suggestLimits, withinLimits } from "./limits.js";
import { showPlan, state } from "./plan.js";

// The plans within the limits, and each plan's place in the chart.
export const choice = { allowed: [], places: [] };

function showChosen(data) {
  const [{ plan }, { allowed, places }] = [state, choice];
  filled(byId("ring"), { cx: places[plan][0], cy: places[plan][1] }, []);
  const figures = Object.entries(data.nouns).map(
    ([name, noun]) => `${noun} ${data.notation.figure(name, data.figures[name][plan])}`,
  );
  const value = {
    "aria-valuenow": plan + 1,
    "aria-valuetext": `Plan ${plan + 1}: ${figures.join(", ")}`,
  };
  filled(byId("front"), { "aria-valuemin": 1, "aria-valuemax": places.length, ...value }, []);
  for (const card of document.querySelectorAll("[data-card]")) {
    card.classList.toggle("current", allowed.length > 0 && +card.dataset.card === plan);
  }
  byId("plan").hidden = !allowed.length;
  byId("ring").style.display = allowed.length ? "" : "none";
  if (allowed.length) showPlan(data);
}

// Route 3 of another plan is another route, but a marked customer is still of interest.
function choose(plan) {
  if (plan !== state.plan) Object.assign(state, { plan, route: null });
}

// The plan that is shown is always within the limits.
export function showFront(data, { choosing = false } = {}) {
  const within = withinLimits(data);
  const { allowed } = Object.assign(choice, { allowed: within.allowed, places: drawFront(data, within.allowed) });
  suggestLimits(data);
  showWithin(data, within);
  const best = allowed.length ? bestOf(data, allowed) : data.ranks.indexOf(0);
  state.plan ??= best;
  if (allowed.length && (choosing || !allowed.includes(state.plan))) choose(best);
  showChosen(data);
  drawHistory(data);
}

function clearLimits() {
  for (const input of limitInputs()) input.value = "";
  byId("goal").value = "";
}

function connectChart(data) {
  byId("front").onclick = recorded(data, (event) => {
    const [box, { allowed, places }] = [byId("front").getBoundingClientRect(), choice];
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    const away = (plan) => Math.hypot(places[plan][0] - x, places[plan][1] - y);
    if (allowed.length) choose(indexOfLeast(allowed, away));
    showChosen(data);
  });
  byId("front").onkeydown = recorded(data, (event) => {
    const [{ allowed, places }, far] = [choice, choice.allowed.length];
    const moves = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 10, PageDown: -10 };
    const move = { ...moves, Home: -far, End: far }[event.key];
    if (!move || !far || event.altKey) return;
    event.preventDefault();
    const order = allowed.toSorted((a, b) => places[a][0] - places[b][0]);
    choose(order[Math.min(Math.max(order.indexOf(state.plan) + move, 0), far - 1)]);
    showChosen(data);
  });
  byId("front").onkeyup = () => writeAddress(data);
  byId("across").onchange = byId("up").onchange = recorded(data, () => showFront(data));
}

export function connectFront(data) {
  connectChart(data);
  // On the parent, since cards and ladders are replaced while a search runs.
  byId("plan").parentElement.onclick = ({ target }) => {
    const pressed = target.closest("[data-plan]");
    if (!pressed) return;
    if (!choice.allowed.includes(+pressed.dataset.plan)) clearLimits();
    choose(+pressed.dataset.plan);
    showFront(data);
    if ("reveal" in pressed.dataset) byId("plan").focus();
    writeAddress(data);
  };
  byId("limits").oninput = recorded(data, () => showFront(data, { choosing: true }));
  byId("limits").onsubmit = (event) => event.preventDefault();
  byId("limits").onreset = recorded(data, () => {
    clearLimits();
    showFront(data);
  });
}
