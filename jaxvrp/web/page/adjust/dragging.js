// Moving a stop with the pointer.

import { listsOnBoard } from "./board.js";

// Over a route's heading, the stop goes where it costs least.
function placeUnder(hand, { target, clientY }) {
  const list = target.closest(".list");
  if (!list) return null;
  if (target.closest("header") || !listsOnBoard.get(list).rows.length) return { list, position: undefined };
  const above = hand.others(list).filter((entry) => {
    const { top, height } = entry.getBoundingClientRect();
    return top + height / 2 < clientY;
  });
  return { list, position: above.length };
}

export function connectDragging(board, hand) {
  board.ondragstart = ({ target, dataTransfer }) => {
    if (!target.dataset?.row) return;
    dataTransfer.effectAllowed = "move";
    dataTransfer.setData("application/x-stop", target.dataset.row);
    hand.letGo();
    hand.pickUp(target);
  };
  board.ondragenter = board.ondragover = (event) => {
    const place = hand.card && placeUnder(hand, event);
    if (!place) return;
    event.preventDefault();
    hand.holdOver(place);
  };
  board.ondrop = (event) => {
    event.preventDefault();
    if (hand.card) hand.drop();
  };
  board.ondragend = () => hand.letGo();
}
