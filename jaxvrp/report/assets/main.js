// Unpack the data, and connect the controls.

// `Uint8Array.from` would take a second for a large front.
const letters = atob(byId("data").textContent);
const packed = new Uint8Array(letters.length);
for (let k = 0; k < letters.length; k++) packed[k] = letters.charCodeAt(k);
const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
const data = await new Response(unpacked).json();
data.shape = data.streets && unpackStreets(data.streets, data.ids.length);
let [chosen, allowed, places] = [data.ranks.indexOf(0), [], []];

function choose(plan) {
  chosen = plan;
  filled(byId("ring"), { cx: places[plan][0], cy: places[plan][1] }, []);
  const figures = Object.entries(data.labels).map(
    ([name, label]) => `${label} ${brief(data.figures[name][plan])}`,
  );
  const value = {
    "aria-valuenow": plan + 1,
    "aria-valuetext": `Plan ${plan + 1}: ${figures.join(", ")}`,
  };
  filled(byId("front"), { "aria-valuemin": 1, "aria-valuemax": places.length, ...value }, []);
  for (const card of document.querySelectorAll("[data-card]")) {
    card.classList.toggle("current", +card.dataset.card === plan);
  }
  showPlan(data, plan);
}

function redraw({ choosing = false } = {}) {
  allowed = withinLimits(data);
  places = drawFront(data, allowed);
  byId("within").classList.toggle("none", !allowed.length);
  byId("within").textContent = allowed.length
    ? `Plans within the limits: ${brief(allowed.length)} of ${brief(places.length)}.`
    : "No plan is within these limits.";
  choose(choosing && allowed.length ? bestOf(data, allowed, byId("goal").value) : chosen);
  byId("plan").hidden = !allowed.length;
  byId("ring").style.display = allowed.length ? "" : "none";
  drawHistory(data);
}

function clearLimits() {
  for (const input of document.querySelectorAll("[data-limit]")) input.value = "";
  byId("plan").hidden = false;
  redraw();
}

byId("front").onclick = (event) => {
  const box = byId("front").getBoundingClientRect();
  const [x, y] = [event.clientX - box.left, event.clientY - box.top];
  const away = (plan) => Math.hypot(places[plan][0] - x, places[plan][1] - y);
  if (allowed.length) choose(indexOfLeast(allowed, away));
};

byId("front").onkeydown = (event) => {
  const far = allowed.length;
  const moves = {
    ArrowRight: 1,
    ArrowUp: 1,
    ArrowLeft: -1,
    ArrowDown: -1,
    PageUp: 10,
    PageDown: -10,
  };
  const move = { ...moves, Home: -far, End: far }[event.key];
  if (!move || !far || event.altKey) return;
  event.preventDefault();
  const order = allowed.toSorted((a, b) => places[a][0] - places[b][0]);
  choose(order[Math.min(Math.max(order.indexOf(chosen) + move, 0), far - 1)]);
};

for (const button of document.querySelectorAll("[data-plan]")) {
  button.onclick = () => {
    const plan = +button.dataset.plan;
    if (!allowed.includes(plan)) clearLimits();
    choose(plan);
    if ("reveal" in button.dataset) byId("plan").focus();
  };
}

for (const input of document.querySelectorAll("[data-limit]")) {
  input.placeholder = [...new Set(extent(data.figures[input.dataset.limit]).map(brief))].join(
    " to ",
  );
}
byId("limits").oninput = () => {
  byId("plan").hidden = false; // A hidden map has no width to be drawn in.
  redraw({ choosing: true });
};
byId("limits").onsubmit = (event) => event.preventDefault();
byId("limits").onreset = clearLimits;
[byId("across").value, byId("up").value] = data.axes;
byId("across").onchange = byId("up").onchange = () => redraw();

function redrawMap() {
  const trips = tripsOf(data, chosen);
  drawMap(data, trips, leftOut(data, trips));
}
if (data.points) connectView(redrawMap);
if (data.tiles) connectTiles(data, redrawMap);
connectLists(data, () => chosen);

// Phones fire this while scrolling, with the width unchanged.
let drawnWidth = innerWidth;
addEventListener("resize", () => {
  if (innerWidth !== drawnWidth) redraw();
  drawnWidth = innerWidth;
});
redraw();
