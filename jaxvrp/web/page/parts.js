// The page's small parts.

import { buttonFor, byId, html } from "../report/drawing.js";
import { capitalised } from "../report/lists.js";

let redrawing = false;

export const panel = (title, ...content) => html("section", { class: "panel" }, html("h2", {}, title), ...content);
// A file's name or an id at the start stays as it is.
export const asSentence = (words) => (/^[a-z]+ /.test(words) ? capitalised(words) : words);
export const sentence = (words, attributes = {}) => html("p", attributes, html("bdi", {}, asSentence(words)));
export const hint = (...words) => html("p", { class: "quiet" }, ...words);
export const actions = (...content) => html("div", { class: "actions" }, ...content);
export const field = (words, control) => html("label", { class: "field" }, html("span", {}, words), control);
export const sideButton = (words, onclick, attributes = {}) =>
  buttonFor(words, onclick, { class: "side", ...attributes });
export const onlyIf = (condition, make) => (condition ? [make()] : []);
export const bullets = (lines, attributes = {}) =>
  html("ul", attributes, ...lines.map((line) => html("li", {}, html("bdi", {}, line))));

export function tableOf(headings, rows) {
  const head = html("tr", {}, ...headings.map((heading) => html("th", { scope: "col" }, heading)));
  const body = rows.map((cells) => html("tr", {}, ...cells.map((cell) => html("td", {}, cell))));
  return html("div", { class: "wide" }, html("table", {}, html("thead", {}, head), html("tbody", {}, ...body)));
}

// `choices` are pairs of a value and its words.
export function menu(choices, chosen, choose, attributes = {}) {
  const select = html("select", attributes, ...choices.map(([value, words]) => html("option", { value }, words)));
  select.value = chosen;
  select.onchange = async () => {
    try {
      await choose(select.value);
      chosen = select.value;
    } finally {
      select.value = chosen;
    }
  };
  return select;
}

// It is saved when it is left, or on Enter. If that fails, what was typed stays in it.
export function savedField(saved, save, attributes = {}) {
  const input = html("input", { autocomplete: "off", spellcheck: false, value: saved, ...attributes });
  const commit = async () => {
    if (redrawing || input.value === input.defaultValue) return;
    const before = input.defaultValue;
    input.defaultValue = input.value;
    try {
      await save(input.value);
    } catch (error) {
      input.setAttribute("value", before);
      throw error;
    }
  };
  input.onblur = commit;
  input.onkeydown = ({ key }) => {
    if (key === "Escape") input.value = input.defaultValue;
    if (key === "Enter") commit();
  };
  return input;
}

// Its button rests until `submit` is done.
export function formOf(content, words, submit, attributes = {}) {
  const button = html("button", {}, words);
  const form = html("form", { autocomplete: "off", ...attributes }, ...content, button);
  form.onsubmit = async (event) => {
    event.preventDefault();
    button.disabled = true;
    try {
      await submit();
    } finally {
      button.disabled = false;
    }
  };
  return form;
}

// The keyboard stays where it was, with anything half typed, and so does whatever is scrolled.
export function redrawn(element, ...content) {
  const old = element.contains(document.activeElement) ? document.activeElement : null;
  const scrolled = [...element.querySelectorAll(".wide[id]")].map((each) => [each.id, each.scrollLeft]);
  redrawing = true;
  element.replaceChildren(...content);
  redrawing = false;
  for (const [id, left] of scrolled) byId(id)?.scrollTo({ left });
  const fresh = old?.id && byId(old.id);
  if (!fresh) return;
  fresh.focus({ preventScroll: true });
  if (old.type !== "text") return;
  if (old.value !== old.defaultValue) fresh.value = old.value;
  fresh.setSelectionRange(old.selectionStart, old.selectionEnd);
}
