// Bars and their clock. Both are placed in shares of their width, so that they agree on paper too.

import { clockStep, multiples, roundStep, svg } from "./drawing.js";
import { DAY } from "./notation.js";
import { pastOf } from "./remarks.js";
import { isCustomer } from "./trips.js";

// Pixels on the screen. Paper may be narrower, and a time of the next day is longer.
const [TICK_SPACING, NIGHT_SPACING] = [75, 100];
const HEIGHTS = { window: 14, driving: 8, waiting: 3, service: 14, setup: 11, break: 11, reload: 14, loading: 14 };

export const shareOf = ([first, last], time) => (time - first) / (last - first);

// Words at the ends are moved inwards, so a stroke at `mark` below them shows the very moment.
export function clockTicks({ notation }, day, width, y, mark) {
  const night = notation.clock === "time" && day[1] >= DAY * notation.minute;
  const [span, count] = [day[1] - day[0], Math.max(width / (night ? NIGHT_SPACING : TICK_SPACING), 2)];
  const step =
    notation.clock === "number" ? roundStep(span, count) : clockStep(span, count, notation.minute);
  return multiples(step, ...day).flatMap((time) => {
    const share = shareOf(day, time);
    const anchor = share * width < 24 ? "start" : (1 - share) * width < 24 ? "end" : "middle";
    const x = `${100 * share}%`;
    return [
      svg("text", { x, y, "text-anchor": anchor }, notation.tick(time, step)),
      svg("line", { class: "tick", x1: x, x2: x, y1: y + mark, y2: y + mark + 4 }),
    ];
  });
}

export function drawClock(data, day, place, width = place.clientWidth) {
  const ticks = clockTicks(data, day, width, 12, 2);
  place.replaceChildren(svg("svg", { width: "100%", height: 18, "aria-hidden": true }, ...ticks));
}

// Each kind of span has its own height as well as its own colour.
export function bar(data, day, spans) {
  const x = (time) => Math.min(Math.max(shareOf(day, time) * 1000, 0), 1000);
  const paths = Object.entries(spans).map(([kind, pairs]) => {
    const top = (14 - HEIGHTS[kind]) / 2;
    const least = ["service", "break", "reload"].includes(kind) ? 3 : 0;
    const box = ([from, to]) =>
      `M${x(from)} ${top}H${Math.max(x(to), x(from) + least)}v${HEIGHTS[kind]}H${x(from)}z`;
    return svg("path", { class: kind, d: pairs.map(box).join("") });
  });
  const stretched = { viewBox: "0 0 1000 14", preserveAspectRatio: "none", "aria-hidden": true };
  return svg("svg", { class: "bar", ...stretched }, ...paths, ...pastOf(data.roster?.now ?? null, x));
}

// From the first of these stops on. A route may begin with a wait for goods.
export function phases(data, stops, whole = true) {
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
    ...(whole && stops[0].start < stops[0].departure && { loading: [[stops[0].start, stops[0].departure]] }),
  };
}
