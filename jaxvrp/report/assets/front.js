// The front as a chart, and how it grew.

import { byId, chart, dots, filled, html, svg, swatch } from "./drawing.js";
import { capitalised } from "./lists.js";
import { numberText } from "./notation.js";

// Viridis, less its palest end: lightness alone tells the order.
const RAMP = [
  [68, 1, 84],
  [59, 82, 139],
  [33, 145, 140],
  [94, 201, 98],
  [216, 200, 25],
];

function rampColour(fraction) {
  const position = fraction * (RAMP.length - 1);
  const k = Math.min(Math.floor(position), RAMP.length - 2);
  const parts = RAMP[k].map((low, c) => low + (RAMP[k + 1][c] - low) * (position - k));
  return `color-mix(in srgb, rgb(${parts}), white var(--lift))`;
}

// Returns each plan's place in the chart.
export function drawFront(data, allowed) {
  const column = (name) => ({
    values: data.figures[name],
    label: data.labels[name],
    whole: [data.count, "routes", "changes"].includes(name),
    notation: data.notation.inHours(name) ? data.notation : null,
  });
  const [across, up] = [column(byId("across").value), column(byId("up").value)];
  const width = byId("front").clientWidth;
  const { element, x, y } = chart(width, Math.min(380, 0.9 * width), across, up);
  const places = data.plans.map((_, plan) => [x(across.values[plan]), y(up.values[plan])]);
  const size = places.length > 400 ? 5 : places.length > 40 ? 7 : 11;
  const inside = new Set(allowed);
  const outside = places.filter((_, plan) => !inside.has(plan));
  element.append(dots(outside, size, "var(--outside)"));

  const counts = [...new Set(data.figures[data.count])].sort((a, b) => a - b);
  const colour = (k) => rampColour(k / Math.max(counts.length - 1, 1));
  counts.forEach((count, k) => {
    const plans = allowed.filter((plan) => data.figures[data.count][plan] === count);
    element.append(
      dots(
        plans.map((plan) => places[plan]),
        size,
        colour(k),
      ),
    );
  });
  element.append(
    svg("circle", { id: "ring", r: 9 }),
  );
  byId("front").replaceChildren(element);

  const every = Math.ceil(counts.length / 10);
  const keys = [...counts.keys()].filter((k) => k % every === 0 || k === counts.length - 1);
  byId("front-legend").replaceChildren(
    capitalised(data.nouns[data.count]),
    ...keys.map((k) => html("span", {}, swatch(colour(k)), counts[k])),
  );
  return places;
}

export function drawHistory({ history }) {
  byId("progress").hidden = !history.at(-1)?.[0];
  if (byId("progress").hidden) return;
  const column = (k, label) => ({ values: [0, ...history.map((moment) => moment[k])], label });
  const width = byId("history").clientWidth;
  const { element, x, y } = chart(
    width,
    200,
    column(0, "seconds of search"),
    column(1, "hypervolume"),
  );
  const points = history.map(([seconds, volume]) => [x(seconds), y(volume)]);
  const line = { points: points.join(" "), fill: "none", stroke: "var(--route-0)", "stroke-width": 2 };
  element.append(svg("polyline", line), dots(points, 5, "var(--route-0)"));
  const [seconds, volume] = history.at(-1);
  const words = `Hypervolume reaches ${volume.toFixed(3)} after ${numberText(seconds, 1)} seconds`;
  filled(byId("history"), { role: "img", "aria-label": words }, []).replaceChildren(element);
}
