// The chosen plan.

function showPlan(data, plan) {
  const trips = tripsOf(data, plan);
  byId("plan-title").textContent = `Plan ${plan + 1}`;
  byId("plan-figures").replaceChildren(
    ...Object.entries(data.labels).map(([name, label]) =>
      figure(label, figureText(data, name, data.figures[name][plan])),
    ),
    ...(data.day?.splits ? [figure("shared orders", brief(sharedCount(trips)))] : []),
  );
  byId("download").onclick = () => {
    const href = URL.createObjectURL(new Blob([stopsCsv(data, trips)], { type: "text/csv" }));
    html("a", { href, download: `${data.name}-plan-${plan + 1}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  const stops = trips.flatMap((trip) => trip.stops);
  const [first, last] = extent(stops.flatMap((stop) => [stop.arrival, stop.departure]));
  const day = trips.length ? [first, last > first ? last : first + 1] : [0, 1];
  const unserved = leftOut(data, trips);
  drawMap(data, trips, unserved);
  drawClock(data, day);
  if (data.day?.traffic) shadeSlowHours(data, day);
  byId("vehicles").replaceChildren(...trips.map((trip, k) => vehicle(data, trip, k, day)));
  byId("stops").replaceChildren();
  const missing = unserved.map((row) => html("bdi", {}, stopName(data, row)));
  byId("unserved").hidden = !missing.length;
  if (data.day) byId("unserved").open = missing.length <= MOST_NUMBERED;
  byId("unserved").replaceChildren(
    html("summary", {}, `Not served: ${brief(missing.length)}${data.points ? ", crossed on the map" : ""}`),
    ...missing.flatMap((name, k) => (k ? [", ", name] : [name])),
  );
  byId("vehicles").firstChild?.click();
}

const routeColour = (data, index) => data.colours[index % data.colours.length];
const stopName = ({ ids, names }, row) =>
  names?.[row] && names[row] !== ids[row] ? `${ids[row]} ${names[row]}` : ids[row];
const tripName = ({ name }, index) =>
  name === undefined ? `Vehicle ${index + 1}` : `Route ${index + 1}, ${name}`;
const figureText = (data, name, value) => (data.fleet && name === "cost" ? money : brief)(value);
