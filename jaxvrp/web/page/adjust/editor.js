// The report's view of one plan, with the board in it.

import { byId, filled, html } from "../../report/drawing.js";
import { mount } from "../../report/mount.js";
import { openRoute, state } from "../../report/plan.js";
import { customerOf } from "../../report/week.js";
import { boardLists, showLists } from "./board.js";
import { connectDragging } from "./dragging.js";
import { Hand } from "./holding.js";
import { cardsIn, connectKeys } from "./keys.js";
import { markedRow, stopMenus } from "./marked.js";
import { actions, redrawn } from "../parts.js";
import { markupOf } from "../solve/front.js";

const BOARD_HELP =
  "Drag a stop to another place, or onto a route's heading to put it where it costs least. " +
  "With the keyboard, Space picks a stop up, the arrows carry it, and Space puts it down.";

// The front's parts are left out, and so are the printed lists, which here would not show what is broken.
function planMarkup(front) {
  const plan = markupOf(front).getElementById("plan");
  for (const part of plan.querySelectorAll("#download, #print")) part.remove();
  // What grows and shrinks with each move goes below the board, so that the board stays still.
  const glance = plan.querySelector("#glance");
  const overview = glance ? [plan.querySelector(":scope > h3"), glance] : [];
  plan.querySelector(".help")?.remove();
  plan.append(...plan.querySelectorAll("#plan-notes, #leaving, #changes"), ...overview);
  plan.classList.add("adjusting");
  return plan;
}

export function mountEditor(element, front, session, signal) {
  const [board, menus, hand] = [html("div", { id: "board" }), actions(), new Hand(session)];
  const { data } = session;
  element.replaceChildren(planMarkup(front));
  const help = html(
    "p",
    { class: "quiet", id: "board-help" },
    html("span", {}, BOARD_HELP),
    " Choose a stop to lock it, or to move it from a menu.",
  );
  element
    .querySelector(".plan-body")
    .lastElementChild.prepend(
      html("div", {}, help, board, filled(menus, { id: "stop-menus" }, [])),
      html("h3", {}, "Timelines"),
    );
  const cardOf = (row) => board.querySelector(`[data-row="${row}"]`);
  let clicked = null;
  const select = (each) => {
    clicked = +each.dataset.row;
    each.focus();
    openRoute(data, [...board.children].indexOf(each.closest(".list")), clicked);
  };
  board.onclick = ({ target }) => {
    hand.letGo();
    if (target.closest("[data-row]")) select(target.closest("[data-row]"));
  };
  connectDragging(board, hand);
  connectKeys(board, hand, select);
  byId("plan").addEventListener("planshown", () => {
    const focused = board.contains(document.activeElement) ? document.activeElement : null;
    hand.letGo();
    showLists(board, boardLists(data, session.edit, session.act));
    if (focused) (byId(focused.id) ?? cardOf(focused.dataset.row))?.focus({ preventScroll: true });
  });
  byId("plan").addEventListener("routeshown", () => {
    const row = customerOf(data, clicked) === state.stop && cardOf(clicked) ? clicked : markedRow(data, session.edit);
    redrawn(menus, ...stopMenus(session, row ?? undefined));
    board.querySelector("[tabindex='0']")?.setAttribute("tabindex", -1);
    (cardOf(row) ?? cardsIn(board)[0])?.setAttribute("tabindex", 0);
    if (cardOf(row)) revealOnBoard(board, cardOf(row));
  });
  mount(data, signal);
}

// Within the board, and without moving the page.
function revealOnBoard(board, entry) {
  const [box, own] = [board.getBoundingClientRect(), entry.getBoundingClientRect()];
  if (own.top < box.top || own.bottom > box.bottom) board.scrollTop += own.top - box.top - box.height / 2;
}
