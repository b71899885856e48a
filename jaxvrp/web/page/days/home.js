// The first screen: start a day, or come back to one.

import { buttonFor, html } from "../../report/drawing.js";
import { current, loadDay } from "../current.js";
import { dropZone, upload } from "../data/files.js";
import { dayList } from "./list.js";
import { goToStep } from "../navigation.js";
import { tell } from "../notices.js";
import { hint, onlyIf, panel } from "../parts.js";
import { ask } from "../server.js";

async function startDay(settings, files = []) {
  const { id } = await ask("POST", "api/days", { body: settings });
  await loadDay(id);
  const words = await upload(files).catch((error) => error.message);
  goToStep("data");
  if (words) tell(words);
}

const startFrom = (files) => startDay({ name: files[0].name.replace(/\.[^.]*$/, "") }, files);

function exampleCard({ id, title, text }) {
  const card = buttonFor(html("strong", {}, title), () => startDay({ example: id }), { class: "side example" });
  card.append(" ", html("span", {}, text));
  return card;
}

export async function showHome(root, signal) {
  const { days } = await ask("GET", "api/days", { signal });
  const template = html("a", { href: "api/template.xlsx", download: "" }, "Download a template");
  root.append(
    panel(
      "Plan a new day",
      hint("Bring a table with a row for each stop. Your files stay on this computer."),
      dropZone(startFrom),
      html("p", {}, "No table yet? ", template, " to fill in, or try an example:"),
      html("div", { class: "examples" }, ...current.setup.examples.map(exampleCard)),
    ),
    ...onlyIf(days.length, () => dayList(days)),
  );
}
