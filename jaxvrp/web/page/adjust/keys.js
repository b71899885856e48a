// Moving a stop with the keyboard.

import { listsOnBoard } from "./board.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const clamped = (value, most) => Math.min(Math.max(value, 0), most);
export const cardsIn = (element) => [...element.querySelectorAll("[data-row]")];

function carry(board, hand, [right, down]) {
  const lists = [...board.children];
  const list = lists[clamped(lists.indexOf(hand.place.list) + right, lists.length - 1)];
  const ordered = listsOnBoard.get(list).rows.length > 0;
  // On another route it starts where it costs least.
  const position = ordered && down ? clamped((hand.place.position ?? -1) + down, hand.others(list).length) : undefined;
  if (right && list === hand.place.list) return;
  hand.holdOver(right && list === hand.home.list ? hand.home : { list, position });
  (hand.others(list)[position] ?? list).scrollIntoView({ block: "nearest" });
}

function neighbour(board, from, [right, down]) {
  const lists = [...board.children].map(cardsIn).filter((cards) => cards.length);
  const own = lists.findIndex((cards) => cards.includes(from));
  const cards = lists[clamped(own + right, lists.length - 1)];
  return cards[clamped(lists[own].indexOf(from) + down, cards.length - 1)];
}

export function connectKeys(board, hand, select) {
  board.onkeydown = (event) => {
    const { key, target } = event;
    if (!target.dataset.row || event.altKey || event.ctrlKey || event.metaKey) return;
    if (key in ARROWS && hand.card) carry(board, hand, ARROWS[key]);
    else if (key in ARROWS) select(neighbour(board, target, ARROWS[key]));
    else if (key === " " || key === "Enter") hand.card ? hand.drop() : hand.pickUp(target);
    else if (key === "Escape") hand.letGo();
    else {
      if (key === "Tab") hand.letGo();
      return;
    }
    event.preventDefault();
  };
}
