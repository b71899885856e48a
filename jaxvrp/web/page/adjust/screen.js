// Adjust: move and lock stops by hand, let the search improve the rest, and undo.

import { writeAddress } from "../../report/address.js";
import { buttonFor, html } from "../../report/drawing.js";
import { redraw } from "../../report/mount.js";
import { openRoute, shown, state } from "../../report/plan.js";
import { customerOf, openDay } from "../../report/week.js";
import { mountEditor } from "./editor.js";
import { faultsOf, figuresOf } from "./verdict.js";
import { dataOf, isReplacingPlan, loadEdit, loadWorkingPlan } from "./working.js";
import { change, current, isRunning, whenChanged } from "../current.js";
import { goToStep } from "../navigation.js";
import { actions, redrawn, sideButton } from "../parts.js";
import { runStatus, searchEnded, staleNote, startSearch } from "../solve/search.js";

const IMPROVE_SECONDS = 10;

function editButtons({ edit, act }) {
  const able = (button, enabled) => Object.assign(button, { disabled: !enabled || isReplacingPlan() });
  const improve = () => searchEnded().then(() => startSearch({ kind: "improve", seconds: IMPROVE_SECONDS }));
  return actions(
    able(
      sideButton("Undo", () => act({ do: "undo" }), { id: "undo" }),
      edit.can_undo,
    ),
    able(
      sideButton("Redo", () => act({ do: "redo" }), { id: "redo" }),
      edit.can_redo,
    ),
    able(
      sideButton("Improve the rest", improve, {
        id: "improve",
        title: "Search on from this plan, and keep what is locked",
      }),
      true,
    ),
    buttonFor("Hand out", () => goToStep("out")),
  );
}

function connectUndo(session, signal) {
  const pressed = (event) => {
    const wanted = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
    if (!wanted || !(event.ctrlKey || event.metaKey) || event.target.matches("input")) return;
    event.preventDefault();
    if (session.edit[`can_${wanted}`]) session.act({ do: wanted });
  };
  addEventListener("keydown", pressed, { signal });
}

export async function showAdjust(root, signal) {
  const [head, verdict, editor, running] = [
    html("div", { class: "head" }),
    html("div"),
    html("div"),
    runStatus(signal),
  ];
  const trial = html("p", { id: "trial", role: "status" });
  const session = { data: null, edit: null, say: (...words) => trial.replaceChildren(...words) };
  let [version, replaced] = [undefined, new AbortController()];
  const showFault = ({ row, route }) => {
    const trip = shown.everyTrip.find(({ number }) => number === route);
    if (trip && trip.day !== state.day) openDay(session.data, trip.day);
    openRoute(session.data, trip ? shown.trips.findIndex(({ number }) => number === route) : null, row || null);
  };
  const showVerdict = () => {
    redrawn(head, figuresOf(session.edit), editButtons(session));
    redrawn(verdict, faultsOf(session.edit, showFault));
    editor.inert = isReplacingPlan();
    running.hidden = !isReplacingPlan() && current.day.run?.state !== "failed";
  };
  const showEdit = (edit) => {
    if (signal.aborted) return;
    session.edit = edit;
    Object.assign(session.data, edit.overlay);
    showVerdict();
    redraw(session.data);
  };
  session.act = (request) => {
    const take = (edit) => {
      if (request.do === "move") state.stop = customerOf(session.data, request.row);
      showEdit(edit);
      if (!signal.aborted) writeAddress(session.data);
    };
    return change("POST", "/plan", request, { take });
  };
  // Another tab, or a search that has ended, may have changed the plan or the front under it.
  const catchUp = async () => {
    const { revision, front_version, has_plan } = current.day;
    if (session.data && has_plan && (front_version === version || isRunning()))
      return revision === session.edit.revision ? showVerdict() : showEdit(await loadEdit(signal));
    const working = await loadWorkingPlan(root, signal);
    replaced.abort();
    Object.assign(session, { data: working && dataOf(working), edit: working?.edit });
    if (!working) return;
    [version, replaced] = [front_version, new AbortController()];
    if (!root.contains(editor))
      root.replaceChildren(
        html("section", { class: "panel bar-on-top adjust-bar" }, head, running, verdict, trial),
        staleNote(signal),
        editor,
      );
    showVerdict();
    mountEditor(editor, working.front, session, AbortSignal.any([signal, replaced.signal]));
  };
  await whenChanged((day) => [day.revision, day.run?.active, day.run?.active || day.front_version], catchUp, signal);
  if (session.data) connectUndo(session, signal);
}
