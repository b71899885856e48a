// Requests to the server, and what happens while it is away.

import { byId } from "../report/drawing.js";

const RETRY_MILLISECONDS = 1000;

// The server's own sentence on why it will not do something.
export class Refusal extends Error {}
export class Offline extends Error {}

// Says "back" when the server answers again.
export const server = new EventTarget();
export const isOffline = () => !byId("offline").hidden;
export const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

async function awaitReturn() {
  byId("offline").hidden = false;
  while (
    !(await fetch("api/setup").then(
      (response) => response.ok,
      () => false,
    ))
  )
    await pause(RETRY_MILLISECONDS);
  byId("offline").hidden = true;
  server.dispatchEvent(new Event("back"));
}

// `read` takes the response's body. A file is sent as it is, and any other body as JSON.
export async function ask(method, path, { body, signal, read = (response) => response.json() } = {}) {
  const asJson = body !== undefined && !(body instanceof Blob);
  const sent = asJson ? { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } } : { body };
  let response;
  try {
    response = await fetch(path, { method, signal, ...sent });
    if (response.ok) return await read(response);
  } catch (error) {
    if (signal?.aborted) throw error;
    if (!isOffline()) awaitReturn();
    throw new Offline("That was not done, since jaxvrp did not answer.");
  }
  const { error, conflict } = await response.json().catch(() => ({}));
  const words = error ?? `The server answered with error ${response.status}.`;
  throw Object.assign(new Refusal(words), { status: response.status, conflict });
}
