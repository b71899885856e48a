// Looking addresses up, on a server that the planner names.

import { html } from "../../report/drawing.js";
import { counted } from "../../report/notation.js";
import { change, current } from "../current.js";
import { field, formOf, hint, menu, onlyIf, sentence } from "../parts.js";

const GEOCODERS = [
  ["nominatim", "Nominatim"],
  ["photon", "Photon"],
  ["pelias", "Pelias"],
];

// Only for as long as the page is open, since an address may hold a key.
const geocoder = { kind: "nominatim", address: "" };

// By day, what the server's data ask to have said of them.
export const addressCredits = new Map();

export function geocoderForm({ pins }) {
  const named = current.setup.geocoder;
  const kind = menu(GEOCODERS, geocoder.kind, (chosen) => (geocoder.kind = chosen));
  const address = html("input", {
    type: "url",
    value: geocoder.address,
    placeholder: "https://…",
    required: "",
    size: 32,
  });
  const note = hint("The server is sent the addresses, and nothing else.");
  const find = async () => {
    geocoder.address = address.value;
    const waiting = note.appendChild(html("strong", {}, " Looking them up, which may take a second for each…"));
    const request = named ? {} : { geocoder: `${geocoder.kind}=${address.value}` };
    const take = ({ id, credit }) => addressCredits.set(id, credit);
    await change("POST", "/geocode", request, { take }).finally(() => waiting.remove());
  };
  const fields = named ? [] : [field("Kind of server", kind), field("Its web address", address)];
  const lost = pins.filter(({ match }) => match === "none").length;
  const advice =
    "Correct such an address in the table and look it up again, or drag its question mark on the map to its place.";
  return html(
    "div",
    {},
    ...onlyIf(lost, () => sentence(`${counted(lost, "stop")} could not be found. ${advice}`, { class: "warning" })),
    formOf(fields, "Find the addresses", find, { class: "actions" }),
    note,
  );
}
