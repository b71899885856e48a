// The open day, kept in step with the server and so with other tabs.

import { hush, tell } from "./notices.js";
import { Offline, Refusal, ask, isOffline, pause, server } from "./server.js";

const [BUSY_POLL, IDLE_POLL] = [200, 2000]; // Milliseconds.

export const current = { setup: null, day: null };
const dayEvents = new EventTarget();
let lastChange = Promise.resolve();
let adoptions = 0;
let wake = () => {};

export const dayPath = (rest = "", id = current.day.id) => `api/days/${encodeURIComponent(id)}${rest}`;
export const isRunning = () => Boolean(current.day.run?.active);

function adopt(day) {
  if (day.id !== current.day?.id) return;
  const started = day.run?.active && !isRunning();
  current.day = day;
  adoptions += 1;
  dayEvents.dispatchEvent(new Event("change"));
  if (started) wake();
}

export async function loadDay(id, signal) {
  await lastChange;
  current.day = id === null ? null : await ask("GET", dayPath("", id), { signal });
  wake();
}

// An answer that a change has overtaken is out of date.
export async function refreshDay() {
  const before = adoptions;
  const day = await ask("GET", dayPath());
  if (adoptions === before) adopt(day);
}

export async function watchDay() {
  addEventListener("focus", () => wake());
  server.addEventListener("back", () => wake());
  for (;;) {
    const wait = current.day && isRunning() ? BUSY_POLL : IDLE_POLL;
    await Promise.race([pause(wait), new Promise((resume) => (wake = resume))]);
    await lastChange;
    if (!current.day || isOffline()) continue;
    await refreshDay().catch((error) => error instanceof Refusal && tell(error.message));
  }
}

// Changes go one after another, each with the revision that the one before left.
// `take` sees the answer before any screen hears of it.
export function change(method, rest, body, { query = {}, take = () => {} } = {}) {
  const { id } = current.day;
  const send = async () => {
    const address = `${dayPath(rest, id)}?${new URLSearchParams({ ...query, revision: current.day.revision })}`;
    try {
      const answer = await ask(method, address, { body });
      hush();
      take(answer);
      adopt("files" in answer ? answer : { ...current.day, revision: answer.revision, has_plan: true });
      return answer;
    } catch (error) {
      if (!error.conflict) throw error;
      await refreshDay();
      throw new Refusal(
        "This day was changed in another tab, so that was not done. The page is now up to date: try again.",
      );
    }
  };
  const sent = lastChange.then(send);
  lastChange = sent.catch(() => {});
  return sent;
}

// Draws now, and again whenever the day's `keyOf` differs; never twice at once.
export function whenChanged(keyOf, draw, signal) {
  let [drawn, drawing] = [undefined, false];
  const check = async () => {
    if (drawing) return;
    drawing = true;
    try {
      for (let key; !signal.aborted && (key = JSON.stringify([keyOf(current.day)])) !== drawn; drawn = key)
        await draw();
    } finally {
      drawing = false;
    }
  };
  // What could not be drawn for want of the server is drawn when it is back.
  const again = () => check().catch((error) => error instanceof Offline || Promise.reject(error));
  dayEvents.addEventListener("change", again, { signal });
  return check();
}
