// Elements and charts. Text only ever enters the page as text nodes.

import { DAY, numberText } from "./notation.js";

export const byId = (id) => document.getElementById(id);

export function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const buttonFor = (words, onclick, attributes = {}) =>
  Object.assign(html("button", { type: "button", ...attributes }, words), { onclick });
export const figure = (label, value) => html("div", {}, html("dt", {}, label), html("dd", {}, value));
export const swatch = (colour) => html("i", { class: "key", style: `background: ${colour}` });
export const labelled = (label, ...content) => html("td", { "data-label": label }, ...content);
export const link = (words, href) => html("a", { href, target: "_blank", rel: "noreferrer" }, words);

export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return [low, high];
}

export const indexOfLeast = (indices, score) =>
  indices.reduce((best, index) => (score(index) < score(best) ? index : best));

export function roundStep(span, count) {
  const power = 10 ** Math.floor(Math.log10(span / count));
  return power * [1, 2, 5, 10].find((factor) => power * factor >= span / count);
}

// Round on a clock, whose minute has so many of the span's units.
export function clockStep(span, count, minute) {
  const steps = [1, 2, 5, 15, 30, 60, 120, 180, 240, 360, 720].map((each) => each * minute);
  const day = DAY * minute;
  return steps.find((step) => step * count >= span) ?? day * Math.ceil(roundStep(span / day, count));
}

export function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  const count = Math.min(Math.floor(high / step) - first + 1, 50);
  return Array.from({ length: count }, (_, k) => (first + k) * step + 0);
}

// Axes and a grid for the given columns: { values, label, whole }, and for durations
// their `notation`.
export function chart(width, height, across, up) {
  const axis = ({ values, whole, notation }, from, to, spacing) => {
    let [low, high] = extent(values);
    const margin = (high - low) * 0.04 || (whole ? 1 : Math.abs(low) * 0.05 || 1);
    [low, high] = [low - margin, high + margin];
    const count = Math.max(Math.abs(to - from) / spacing, 2);
    const step = notation
      ? clockStep(high - low, count, 60 / notation.seconds)
      : Math.max(roundStep(high - low, count), whole ? 1 : 0);
    const words = (value) => notation?.duration(value) ?? numberText(+value.toPrecision(10), 8);
    const ticks = multiples(step, notation ? Math.max(low, 0) : low, high);
    const scale = (value) => from + ((value - low) / (high - low)) * (to - from);
    return [scale, ticks.map((value) => [value, words(value)])];
  };
  const [top, bottom, right] = [24, height - 38, width - 12];
  const [y, rows] = axis(up, bottom, top, 45);
  const left = 12 + 7 * Math.max(1, ...rows.map(([, words]) => words.length));
  const [x, columns] = axis(across, left, right, 80);
  const text = (at, y, anchor, words) => svg("text", { x: at, y, "text-anchor": anchor }, words);
  const element = svg(
    "svg",
    { class: "chart", width, height, viewBox: `0 0 ${width} ${height}`, "aria-hidden": true },
    ...rows.flatMap(([value, words]) => [
      svg("path", { class: "grid", d: `M${left} ${y(value)}H${right}` }),
      text(left - 6, y(value) + 4, "end", words),
    ]),
    ...columns.flatMap(([value, words]) => [
      svg("path", { class: "grid", d: `M${x(value)} ${top}V${bottom}` }),
      text(x(value), bottom + 15, "middle", words),
    ]),
    text((left + right) / 2, height - 4, "middle", across.label),
    text(0, 13, "start", up.label),
  );
  return { element, x, y };
}

// One path of round dots, which stays quick where an element for each would not.
export const dots = (points, size, colour) =>
  svg("path", {
    d: points.map(([x, y]) => `M${x.toFixed(1)} ${y.toFixed(1)}h0`).join(""),
    style: `stroke: ${colour}`,
    "stroke-width": size,
    "stroke-linecap": "round",
  });
