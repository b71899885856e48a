// Elements, numbers and charts. Text only ever enters the page as text nodes.

const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const roughly = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
const precisely = new Intl.NumberFormat("en", { maximumSignificantDigits: 10 });
const brief = (value) =>
  Math.abs(value) < 1 ? String(+value.toPrecision(2)) : roughly.format(value);
const money = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 })
  .format;

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

const figure = (label, value) => html("div", {}, html("dt", {}, label), html("dd", {}, value));
const swatch = (colour) => html("i", { class: "key", style: `background: ${colour}` });
const link = (words, href) => html("a", { href, target: "_blank", rel: "noreferrer" }, words);

function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return [low, high];
}

const indexOfLeast = (indices, score) =>
  indices.reduce((best, index) => (score(index) < score(best) ? index : best));

function roundStep(span, count) {
  const power = 10 ** Math.floor(Math.log10(span / count));
  return power * [1, 2, 5, 10].find((factor) => power * factor >= span / count);
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  const count = Math.min(Math.floor(high / step) - first + 1, 50);
  return Array.from({ length: count }, (_, k) => (first + k) * step + 0);
}

// Axes and a grid for the given columns: { values, label, whole }.
function chart(width, height, across, up) {
  const axis = ({ values, whole }, from, to, spacing) => {
    let [low, high] = extent(values);
    const margin = (high - low) * 0.04 || (whole ? 1 : Math.abs(low) * 0.05 || 1);
    [low, high] = [low - margin, high + margin];
    const step = roundStep(high - low, Math.max(Math.abs(to - from) / spacing, 2));
    const scale = (value) => from + ((value - low) / (high - low)) * (to - from);
    return [scale, multiples(whole ? Math.max(step, 1) : step, low, high)];
  };
  const [top, bottom, right] = [24, height - 38, width - 12];
  const [y, rows] = axis(up, bottom, top, 45);
  const left = 12 + 7 * Math.max(1, ...rows.map((value) => precisely.format(value).length));
  const [x, columns] = axis(across, left, right, 80);
  const text = (at, y, anchor, words) => svg("text", { x: at, y, "text-anchor": anchor }, words);
  const element = svg(
    "svg",
    { width, height, "aria-hidden": true },
    ...rows.flatMap((value) => [
      svg("path", { class: "grid", d: `M${left} ${y(value)}H${right}` }),
      text(left - 6, y(value) + 4, "end", precisely.format(value)),
    ]),
    ...columns.flatMap((value) => [
      svg("path", { class: "grid", d: `M${x(value)} ${top}V${bottom}` }),
      text(x(value), bottom + 15, "middle", precisely.format(value)),
    ]),
    text((left + right) / 2, height - 4, "middle", across.label),
    text(0, 13, "start", up.label),
  );
  return { element, x, y };
}

// One path of round dots, which stays quick where an element for each would not.
const dots = (points, size, colour) =>
  svg("path", {
    d: points.map(([x, y]) => `M${x.toFixed(1)} ${y.toFixed(1)}h0`).join(""),
    stroke: colour,
    "stroke-width": size,
    "stroke-linecap": "round",
  });
