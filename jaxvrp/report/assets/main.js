// Unpack the data, and connect the controls.

// `Uint8Array.from` would take a second for a large front.
const letters = atob(byId("data").textContent);
const packed = new Uint8Array(letters.length);
for (let k = 0; k < letters.length; k++) packed[k] = letters.charCodeAt(k);
const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
const data = await new Response(unpacked).json();
data.shape = data.streets && unpackStreets(data.streets, data.ids.length);
data.notation = new Notation(data.notation);
let [allowed, places] = [[], []];

function showChosen() {
  const { plan } = state;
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
function redraw({ choosing = false } = {}) {
  const within = withinLimits(data);
  allowed = within.allowed;
  places = drawFront(data, allowed);
  showWithin(data, within);
  const best = allowed.length ? bestOf(data, allowed) : data.ranks.indexOf(0);
  state.plan ??= best;
  if (allowed.length && (choosing || !allowed.includes(state.plan))) choose(best);
  showChosen();
  drawHistory(data);
}

// Whatever the reader changes goes into the address.
const recorded = (action) => (event) => {
  action(event);
  // Browsers refuse addresses that come as fast as a held key repeats.
  if (!event?.repeat) writeAddress(data);
};

function clearLimits() {
  for (const input of limitInputs()) input.value = "";
  byId("goal").value = "";
}

byId("front").onclick = recorded((event) => {
  const box = byId("front").getBoundingClientRect();
  const [x, y] = [event.clientX - box.left, event.clientY - box.top];
  const away = (plan) => Math.hypot(places[plan][0] - x, places[plan][1] - y);
  if (allowed.length) choose(indexOfLeast(allowed, away));
  showChosen();
});

byId("front").onkeydown = recorded((event) => {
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
  choose(order[Math.min(Math.max(order.indexOf(state.plan) + move, 0), far - 1)]);
  showChosen();
});
byId("front").onkeyup = () => writeAddress(data);

for (const button of document.querySelectorAll("[data-plan]")) {
  button.onclick = recorded(() => {
    const plan = +button.dataset.plan;
    if (!allowed.includes(plan)) clearLimits();
    choose(plan);
    redraw();
    if ("reveal" in button.dataset) byId("plan").focus();
  });
}

suggestLimits(data);
byId("limits").oninput = recorded(() => redraw({ choosing: true }));
byId("limits").onsubmit = (event) => event.preventDefault();
byId("limits").onreset = recorded(() => {
  clearLimits();
  redraw();
});
byId("across").onchange = byId("up").onchange = recorded(() => redraw());
byId("download").onclick = () => download(data, state.plan, shown);

if (data.points) {
  connectView(recorded(() => drawMap(data)));
  byId("all-routes").onclick = () => openRoute(data, null);
}
if (data.tiles) connectTiles(data, () => drawMap(data));
if (data.week) connectDays(data);
connectSearch(data);
connectLists(data);

// Phones fire this while scrolling, with the width unchanged.
let drawnWidth = innerWidth;
addEventListener("resize", () => {
  if (innerWidth !== drawnWidth) redraw();
  drawnWidth = innerWidth;
});

function followAddress() {
  readAddress(data);
  redraw();
}
addEventListener("hashchange", followAddress);
followAddress();
