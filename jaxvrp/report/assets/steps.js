// A route's stops from its steps. `report/steps.py` says how they are packed.

// A break has no row, position or distance. A start that is at no depot has only a position.
export function stopsOf({ steps, capacities }, route) {
  const { table, routes, activities, notes, ticks, scale } = steps;
  const time = (moment) => (moment === null ? null : moment / ticks);
  let [clock, driven, visited, aboard] = [0, 0, 0, capacities[0].map(() => 0)];
  return routes[route].map((step) => {
    const row = table.row[step] < 0 ? null : table.row[step];
    const amounts = (field) => aboard.map((_, measure) => table[`${field} ${measure}`][step] / scale);
    aboard = aboard.map((load, measure) => load + table[`load ${measure}`][step]);
    const activity = activities[table.activity[step]];
    return {
      activity,
      row,
      position: activity === "break" ? null : visited++,
      arrival: time((clock += table.drive[step])),
      start: time((clock = table.waitsUntil[step] ?? clock)),
      departure: time((clock += table.stay[step])),
      opens: time(table.opens[step]),
      closes: time(table.closes[step]),
      setup: table.setup[step] / scale,
      distance: row === null ? null : (driven += table.leg[step]) / scale,
      loads: aboard.map((load) => load / scale),
      unloaded: amounts("unloaded"),
      loaded: amounts("loaded"),
      share: table.share[step],
      note: notes[table.note?.[step]] ?? "",
    };
  });
}
