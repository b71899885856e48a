// Bring the data: the files, how they were read, and what is still wrong or missing.

import { buttonFor, html } from "../../report/drawing.js";
import { counted } from "../../report/notation.js";
import { current, dayPath, isRunning, whenChanged } from "../current.js";
import { filesPanel } from "./files.js";
import { fleetPanel } from "./fleet.js";
import { pinsIn } from "./pins.js";
import { problemsPanel, questionsPanel } from "./problems.js";
import { settingsPanel } from "./settings.js";
import { tablesIn } from "./tables.js";
import { goToStep } from "../navigation.js";
import { redrawn } from "../parts.js";
import { ask } from "../server.js";
import { searchEnded, startSearch } from "../solve/search.js";

export const loadReading = (signal) => ask("GET", dayPath("/reading"), { signal });

function readiness({ ready, summary, missing }) {
  if (current.day.front_version && !Object.keys(current.day.files).length)
    return "This day has plans, but not the files that they came from. You need those only to change its data.";
  if (!ready)
    return missing.length
      ? "Something is missing. Please answer below."
      : "The data cannot be planned yet. Please see below.";
  const days = summary.days ? ` over ${counted(summary.days.length, "day")}` : "";
  return `Ready to plan ${counted(summary.stops, "stop")}${days}, with ${summary.fleet ? "your fleet" : "identical vehicles"}.`;
}

export async function showData(root, signal) {
  const [words, solve] = [
    html("p", { role: "status" }, "Reading…"),
    buttonFor("Solve", solveFromData, { disabled: "" }),
  ];
  const [problems, files, map, tables, fleet, settings] = Array.from({ length: 6 }, () =>
    html("div", { class: "stack" }),
  );
  const beside = html("div", { class: "halves" }, html("div", { class: "stack" }, files, settings), map);
  root.append(html("section", { class: "panel bar-on-top" }, words, solve), problems, beside, tables, fleet);
  const [showTables, showPins] = [tablesIn(tables), pinsIn(map, signal)];
  const draw = async () => {
    const reading = await loadReading(signal);
    words.textContent = readiness(reading);
    solve.disabled = !reading.ready;
    redrawn(files, filesPanel());
    redrawn(problems, ...questionsPanel(reading, showTables), ...problemsPanel(reading, showTables));
    redrawn(settings, settingsPanel());
    showTables(reading);
    showPins(reading);
  };
  await whenChanged((day) => day.data_version, draw, signal);
  await whenChanged(
    (day) => day.fleet,
    () => redrawn(fleet, fleetPanel()),
    signal,
  );
}

async function solveFromData() {
  if (current.day.stale) await searchEnded();
  if (isRunning() || (await startSearch({ kind: "fresh" }))) goToStep("solve");
}
