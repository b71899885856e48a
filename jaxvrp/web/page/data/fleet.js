// A fleet that is typed in.

import { buttonFor, byId, filled, html } from "../../report/drawing.js";
import { change, current } from "../current.js";
import { actions, hint, onlyIf, panel, redrawn, sideButton, tableOf } from "../parts.js";

const USUAL_COLUMNS = 6; // The others are shown on request, or once they are used.

export function revealFleet() {
  if (!byId("fleet").querySelector("input")) byId("add-vehicle").click();
  byId("fleet").querySelector("input").focus();
}

export function fleetPanel() {
  const [saved, columns] = [current.day.fleet, current.setup.fleet_columns];
  const [vehicles, body] = [structuredClone(saved ?? []), html("div")];
  let everyColumn = false;
  const then = (act) => () => {
    act();
    draw();
  };
  const vehicleCells = (vehicle, k, listed) => {
    const inputs = listed.map(({ field: name, label, example }) => {
      const input = html("input", {
        "aria-label": `${label}, vehicle ${k + 1}`,
        placeholder: `such as ${example}`,
        size: 11,
        value: vehicle[name] ?? "",
      });
      input.oninput = () => (vehicle[name] = input.value);
      return input;
    });
    return [
      ...inputs,
      buttonFor(
        "Remove",
        then(() => vehicles.splice(k, 1)),
        { class: "plain", "aria-label": `Remove vehicle ${k + 1}` },
      ),
    ];
  };
  const save = () => {
    const typed = vehicles.filter((vehicle) => Object.values(vehicle).some((text) => text.trim()));
    return change("PATCH", "", { fleet: typed.length ? typed : null }).then(() => scrollTo(0, 0));
  };
  const draw = () => {
    const listed = columns.filter(
      (column, k) => everyColumn || k < USUAL_COLUMNS || vehicles.some((each) => each[column.field]),
    );
    const rows = vehicles.map((vehicle, k) => vehicleCells(vehicle, k, listed));
    const buttons = actions(
      ...onlyIf(rows.length || saved, () => buttonFor("Save the fleet", save)),
      sideButton(
        rows.length ? "Add a kind of vehicle" : "Type in a fleet",
        then(() => vehicles.push({})),
        { id: "add-vehicle" },
      ),
      ...onlyIf(rows.length && listed.length < columns.length, () =>
        sideButton(
          "More columns",
          then(() => (everyColumn = true)),
        ),
      ),
    );
    redrawn(body, ...onlyIf(rows.length, () => tableOf([...listed.map(({ label }) => label), ""], rows)), buttons);
  };
  draw();
  const words =
    "Give a row to each kind of vehicle, and leave empty what does not matter. A fleet that is saved here takes the place of one in your files.";
  return filled(panel("Your own fleet", hint(words), body), { id: "fleet" }, []);
}
