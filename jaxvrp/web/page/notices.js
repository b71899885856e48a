// What the page says, and what it asks before something is lost.

import { buttonFor, byId, html } from "../report/drawing.js";
import { actions, asSentence, sentence, sideButton } from "./parts.js";

export function tell(words) {
  byId("notice").replaceChildren(html("bdi", {}, asSentence(words)), buttonFor("Close", hush, { class: "plain" }));
  byId("notice").hidden = false;
}

export function hush() {
  byId("notice").hidden = true;
}

export function confirmed(question, yes, no = "Cancel") {
  const dialog = byId("question");
  const buttons = actions(
    buttonFor(yes, () => dialog.close("yes")),
    sideButton(no, () => dialog.close()),
  );
  dialog.replaceChildren(sentence(question), buttons);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((answer) => (dialog.onclose = () => answer(dialog.returnValue === "yes")));
}
