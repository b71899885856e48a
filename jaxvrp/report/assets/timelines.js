// Bars and their clock. Both are placed in shares of their width, so that they agree on paper too.

const TICK_SPACING = 75; // Pixels on the screen. Paper may be narrower.
const HEIGHTS = { window: 14, driving: 8, waiting: 3, service: 14, setup: 11, break: 11, reload: 14 };

const shareOf = ([first, last], time) => (time - first) / (last - first);

function clockTicks({ notation }, day, width, y) {
  const [span, count] = [day[1] - day[0], Math.max(width / TICK_SPACING, 2)];
  const step =
    notation.clock === "number" ? roundStep(span, count) : clockStep(span, count, notation.minute);
  return multiples(step, ...day).map((time) => {
    const share = shareOf(day, time);
    const anchor = share * width < 24 ? "start" : (1 - share) * width < 24 ? "end" : "middle";
    return svg("text", { x: `${100 * share}%`, y, "text-anchor": anchor }, notation.tick(time, step));
  });
}

function drawClock(data, day, place) {
  const ticks = clockTicks(data, day, place.clientWidth, 12);
  place.replaceChildren(svg("svg", { width: "100%", height: 16, "aria-hidden": true }, ...ticks));
}

// Each kind of span has its own height as well as its own colour.
function bar(day, spans) {
  const x = (time) => Math.min(Math.max(shareOf(day, time) * 1000, 0), 1000);
  const paths = Object.entries(spans).map(([kind, pairs]) => {
    const top = (14 - HEIGHTS[kind]) / 2;
    const least = ["service", "break", "reload"].includes(kind) ? 3 : 0;
    const box = ([from, to]) =>
      `M${x(from)} ${top}H${Math.max(x(to), x(from) + least)}v${HEIGHTS[kind]}H${x(from)}z`;
    return svg("path", { class: kind, d: pairs.map(box).join("") });
  });
  const stretched = { viewBox: "0 0 1000 14", preserveAspectRatio: "none", "aria-hidden": true };
  return svg("svg", { class: "bar", ...stretched }, ...paths);
}

// From the first of these stops on. A route may begin with a wait for goods.
function phases(data, stops, whole = true) {
  const reached = stops.slice(1);
  const served = reached.filter((stop) => isCustomer(data, stop.row));
  const spent = (activity) =>
    reached.filter((stop) => stop.activity === activity).map((s) => [s.start, s.departure]);
  const ready = (stop) => stop.start + stop.setup;
  return {
    driving: reached.map((stop, k) => [stops[k].departure, stop.arrival]),
    waiting: (whole ? stops : reached).map((stop) => [stop.arrival, stop.start]),
    service: served.map((stop) => [ready(stop), stop.departure]),
    ...(data.day && {
      setup: served.map((stop) => [stop.start, ready(stop)]),
      break: spent("break"),
      reload: spent("reload"),
    }),
  };
}
