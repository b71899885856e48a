// Days with more than deliveries.

const MARKS = {
  collect: "m-4 -4h8v8h-8z",
  "pick up": "m0 -6l5.5 9.5h-11z",
  "drop off": "m0 6l5.5 -9.5h-11z",
};

// What the driver does there, with the other end of a shipment.
function taskOf(data, stop) {
  const { activity, row, start, departure, setup } = stop;
  if (row === null) return [`rest for ${brief(departure - start)}${data.day.timeUnit}`];
  const partner = data.day.partners[row];
  const other = partner ? [activity.includes("pick up") ? " for " : " from "] : [];
  const release = data.day.releases[row] ?? null;
  const withAmount = (task) =>
    data.day.splits && task in handled(data, row) ? [task, " ", partMark(data, stop, task)] : [task];
  const [first, ...further] = activity.split(" and ").map(withAmount);
  return [
    ...first,
    ...other.flatMap((word) => [word, html("bdi", {}, stopName(data, partner))]),
    ...further.flatMap((task) => [" and ", ...task]),
    sharedWith(data, stop),
    setup ? `, setup ${brief(setup)}${data.day.timeUnit}` : "",
    release === null ? "" : `, goods ready at ${timeText(data, release)}`,
  ];
}

// Hollow marks over the dots of the stops that are more than a delivery.
function taskMarks(stops, place, colour) {
  const mark = ({ activity, row }) => {
    const name = Object.keys(MARKS).findLast((words) => activity.includes(words));
    return name ? `M${place(row)}${MARKS[name]}` : "";
  };
  const d = stops.map(mark).join("");
  return d ? [svg("path", { class: "marks", d, fill: "white", stroke: colour })] : [];
}

function markLegend(data, trips) {
  const key = (name) =>
    svg(
      "svg",
      { width: 14, height: 14, "aria-hidden": true },
      svg("path", { class: "marks", d: `M7 7${MARKS[name]}`, fill: "white", stroke: "#1b2733" }),
    );
  const keys = data.day.marks.map((name) => html("span", {}, key(name), name));
  if (sharedCount(trips)) keys.push(sharedKey(data));
  return keys.length ? [html("div", { class: "legend" }, ...keys)] : [];
}

// What is on board through the day, in one measure. It changes when the vehicle leaves a stop.
function loadChart(data, { stops, capacities }, measure, day) {
  const [width, height, top, bottom, left] = [byId("stops").clientWidth, 112, 22, 92, 4];
  const [capacity, peak] = [capacities[measure], peakLoad(stops, measure)];
  const x = (time) => left + ((time - day[0]) / (day[1] - day[0])) * (width - 2 * left);
  const y = (load) => bottom - (load / (Math.max(capacity ?? 0, peak) || 1)) * (bottom - top);
  const steps = stops.map((stop) => `H${x(stop.departure)}V${y(stop.loads[measure])}`);
  const d = `M${x(stops[0].departure)} ${bottom}${steps.slice(0, -1).join("")}`;
  const limit = capacity === null ? "" : ` of ${brief(capacity)}`;
  const words = `${data.measures?.[measure] ?? "Load"} on board: at most ${brief(peak)}${limit}`;
  const line = (load, kind) => svg("path", { class: kind, d: `M0 ${y(load)}H${width}` });
  return svg(
    "svg",
    { class: "load-chart", width, height, role: "img", "aria-label": words },
    line(0, "grid"),
    svg("path", { class: "aboard", d: `${d}H${x(stops.at(-1).departure)}V${bottom}` }),
    ...(capacity === null ? [] : [line(capacity, "capacity")]),
    svg("text", { y: 14 }, words),
    ...clockTicks(data, day, width - 2 * left, left, height - 5),
  );
}
