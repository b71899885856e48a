// Which drivers a replan affects.

import { html } from "../../report/drawing.js";
import { ownStops } from "../../report/remarks.js";
import { stopName, tripName, tripsOf } from "../../report/trips.js";
import { current } from "../current.js";
import { panel } from "../parts.js";

function driverItem(data, title, notice, gained) {
  const news = gained.length ? `. New to this route: ${gained.map((row) => stopName(data, row)).join("; ")}` : "";
  return html(
    "li",
    {},
    html("strong", {}, html("bdi", {}, title)),
    ": ",
    html("bdi", {}, notice.replace(": tell the driver", "") + news),
  );
}

// Nothing, unless the day has an earlier plan.
export function driversPanel(data, plan) {
  const { routes = {}, notices, emptied, changed } = data.roster?.plans[plan] ?? {};
  if (!Object.keys(routes).length) return [];
  const trips = tripsOf(data, plan);
  const titles = new Map([...emptied, ...trips.map((trip) => [trip.number, tripName({ ...trip, driver: trip.name })])]);
  const rowsOn = (number) => trips.find((trip) => trip.number === number)?.stops.map((stop) => stop.row) ?? [];
  const items = [...titles]
    .filter(([number]) => routes[number] && routes[number] !== "unchanged")
    .map(([number, title]) =>
      driverItem(
        data,
        title,
        notices[number],
        ownStops(data, rowsOn(number)).filter((row) => changed[row]),
      ),
    );
  const list = items.length ? html("ul", { id: "drivers" }, ...items) : html("p", {}, "No driver's route changes.");
  return [panel(current.day.now ? `Drivers to tell, after the replan at ${current.day.now}` : "Drivers to tell", list)];
}
