// The hours of slow traffic, as one background that all timelines of a plan share.

import { byId, html, swatch } from "./drawing.js";
import { state } from "./plan.js";

const MOST_SHADES = 5; // In the legend. Of more, it shows the lightest and the darkest.

export function shadeSlowHours(data, [first, last]) {
  const { title, periods } = data.day.traffic;
  const at = (time) => `${(100 * (time - first)) / (last - first)}%`;
  const midnight = data.week?.starts[state.day] ?? 0;
  const seen = periods
    .map((slow) => ({
      ...slow,
      begins: Math.max(slow.begins - midnight, first),
      ends: Math.min((slow.ends ?? Infinity) - midnight, last),
    }))
    .filter(({ begins, ends }) => begins < ends);
  const bands = seen.map(
    ({ begins, ends, colour }) =>
      `transparent ${at(begins)}, ${colour} ${at(begins)} ${at(ends)}, transparent ${at(ends)}`,
  );
  byId("plan").classList.toggle("in-traffic", seen.length > 0);
  byId("plan").style.setProperty("--slow", `linear-gradient(to right, ${bands.join(", ")})`);

  const shades = [...new Map(seen.map((slow) => [slow.words, slow])).values()];
  shades.sort((a, b) => b.factor - a.factor);
  const key = ({ colour, words }) => html("span", {}, swatch(colour), words);
  const keys =
    shades.length > MOST_SHADES ? [key(shades[0]), "to", key(shades.at(-1))] : shades.map(key);
  const words = seen.length ? `Shaded: ${title}` : "No slow traffic in this plan's hours.";
  byId("slow-hours")?.remove();
  const legend = html("div", { class: "legend", id: "slow-hours" }, html("span", {}, words), ...keys);
  byId("timelines").before(legend);
}
