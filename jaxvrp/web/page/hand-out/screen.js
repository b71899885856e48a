// Hand out: print the drivers' lists, and download the plan.

import { saveFile } from "../../report/download.js";
import { buttonFor, html } from "../../report/drawing.js";
import { counted } from "../../report/notation.js";
import { faultsOf, figuresOf } from "../adjust/verdict.js";
import { dataOf, loadWorkingPlan } from "../adjust/working.js";
import { current, dayPath, whenChanged } from "../current.js";
import { driversPanel } from "../during/drivers.js";
import { actions, bullets, field, hint, menu, onlyIf, panel } from "../parts.js";
import { ask } from "../server.js";
import { staleNote } from "../solve/search.js";

const FRONT_FILES = {
  report: "The report, as one page to mail",
  "front.csv": "Every plan's figures, as CSV",
  "front.json": "Every plan, as JSON",
};

// It is fetched first, so that a refusal is said on the page and not saved as the file.
async function saveExport(format) {
  const read = async (response) => [await response.blob(), response.headers.get("Content-Disposition") ?? ""];
  const [file, disposition] = await ask("GET", dayPath(`/export/${format}`), { read });
  const [, encoded] = disposition.match(/filename\*=utf-8''([^;]+)/i) ?? [];
  saveFile(file, encoded ? decodeURIComponent(encoded) : (disposition.match(/filename="([^"]+)"/)?.[1] ?? format));
}

const exportList = (formats) =>
  html(
    "ul",
    { class: "files" },
    ...formats.map(([format, label]) =>
      html(
        "li",
        {},
        buttonFor(label, () => saveExport(format), { class: "plain" }),
      ),
    ),
  );

// A sheet's title begins with its day.
function dayMenu({ week }, lists) {
  const showOnly = (title) => {
    for (const sheet of lists.contentDocument.querySelectorAll("section"))
      sheet.hidden = Boolean(title) && !sheet.querySelector("h2").textContent.startsWith(`${title}:`);
  };
  return field(
    "for",
    menu([["", "all days"], ...week.titles.map((title) => [title, title])], "", showOnly, {
      "aria-label": "Days to print",
    }),
  );
}

function handOutPanels(working) {
  const [{ edit }, data] = [working, dataOf(working)];
  const lists = html("iframe", {
    title: "The drivers' lists",
    src: dayPath(`/export/html?inline=1&revision=${edit.revision}`),
  });
  const possible = ({ needs }) => !needs || { geographic: data.tiles, vroom: working.front.vroom }[needs];
  const formats = current.setup.exports.filter(possible).map(({ format, label }) => [format, label]);
  const plain = { figures: edit.figures.map((each) => ({ ...each, change: "" })) };
  const missing = edit.left_out.map(({ label, reason }) => (reason ? `${label}: ${reason}` : label));
  return [
    panel(
      edit.edited ? "The plan as you adjusted it" : "The plan that you chose",
      figuresOf(plain),
      faultsOf(edit),
      ...onlyIf(missing.length, () =>
        html("details", {}, html("summary", {}, `Left out: ${counted(missing.length, "stop")}`), bullets(missing)),
      ),
      actions(
        buttonFor("Print the drivers' lists", () => lists.contentWindow.print()),
        ...onlyIf(data.week, () => dayMenu(data, lists)),
        hint("Each route has a sheet of its own."),
      ),
    ),
    ...driversPanel(data, 0),
    html(
      "div",
      { class: "hand-out" },
      html(
        "div",
        { class: "stack" },
        panel("Download this plan", exportList(formats)),
        panel("Download all plans", exportList(Object.entries(FRONT_FILES))),
      ),
      lists,
    ),
  ];
}

export async function showHandOut(root, signal) {
  const body = html("div", { class: "stack" });
  root.append(staleNote(signal), body);
  let drawn = null;
  const draw = async () => {
    if (drawn === current.day.revision) return;
    const working = await loadWorkingPlan(body, signal);
    drawn = working?.edit.revision;
    if (working) body.replaceChildren(...handOutPanels(working));
  };
  await whenChanged((day) => day.revision, draw, signal);
}
