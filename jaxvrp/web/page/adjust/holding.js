// A stop that has been picked up, by the pointer or the keyboard, and is priced wherever it is held.

import { html } from "../../report/drawing.js";
import { listsOnBoard } from "./board.js";
import { trialWords } from "./verdict.js";
import { current, dayPath } from "../current.js";
import { ask } from "../server.js";

// `place` is { list, position }. Without a position, the stop goes where it costs least.
export class Hand {
  card = null;
  place = null;
  #pricing = false;

  // `session` has the plan's `data` and `edit`, and `act` and `say`.
  constructor(session) {
    this.session = session;
  }

  // The list's entries, less the stop that is held.
  others(list) {
    return listsOnBoard.get(list).rows.length ? [...list.lastChild.children].filter((each) => each !== this.card) : [];
  }

  get home() {
    const list = this.card.closest(".list");
    return {
      list,
      position: listsOnBoard.get(list).rows.length ? [...list.lastChild.children].indexOf(this.card) : undefined,
    };
  }

  get #isHome() {
    return this.place.list === this.home.list && this.place.position === this.home.position;
  }

  get #move() {
    const [from, to] = [this.home, this.place].map(({ list }) => listsOnBoard.get(list).to);
    return { do: "move", row: +this.card.dataset.row, from, to, position: this.place.position };
  }

  pickUp(card) {
    this.card = card;
    card.classList.add("held");
    this.holdOver(this.home);
  }

  holdOver(place) {
    if (place.list === this.place?.list && place.position === this.place.position) return;
    this.#unmark();
    this.place = place;
    const next = this.others(place.list)[place.position];
    if (place.position !== undefined) (next ?? place.list).classList.add(next ? "before" : "last");
    place.list.classList.add("over");
    this.#price();
  }

  async drop() {
    const move = this.#isHome ? null : this.#move;
    this.letGo();
    if (move) await this.session.act(move);
  }

  letGo() {
    if (!this.card) return;
    this.#unmark();
    this.card.classList.remove("held");
    this.card = this.place = null;
    this.session.say();
  }

  #unmark() {
    const list = this.place?.list;
    list?.classList.remove("over", "last");
    list?.querySelector(".before")?.classList.remove("before");
  }

  // One request at a time, and then one for wherever the stop is held by then.
  async #price() {
    const [{ place }, { say, edit }] = [this, this.session];
    const { name, rows } = listsOnBoard.get(place.list);
    const spot =
      place.position === undefined ? (rows.length ? ", where it costs least" : "") : `, as stop ${place.position + 1}`;
    const where = html("bdi", {}, `${name}${spot}: `);
    say(where, this.#isHome ? "where it is now." : "…");
    if (this.#pricing || this.#isHome) return;
    this.#pricing = true;
    const words = await ask("POST", dayPath(`/plan?try=1&revision=${current.day.revision}`), { body: this.#move }).then(
      (trial) => trialWords(trial, edit),
      (error) => [html("bdi", { class: "fault" }, error.message)],
    );
    this.#pricing = false;
    if (this.place === place) say(where, ...words);
    else if (this.place) await this.#price();
  }
}
