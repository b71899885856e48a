// A route's stops from its steps. `report/steps.py` says how they are packed.

function steppedStops({ table, ticks, scale }, route) {
  let [clock, driven, visited, aboard] = [0, 0, 0, []];
  const after = (span) => Math.round(((clock += span) / ticks) * scale) / scale;
  return route.map((step) => {
    const [activity, row, spans, opens, closes, setup, leg, taken, share] = table[step];
    const [arrival, start, departure] = spans.map(after);
    aboard = taken.map((change, measure) => (aboard[measure] ?? 0) + change);
    const [position, distance] = row === null ? [null, null] : [visited++, (driven += leg) / scale];
    const loads = aboard.map((load) => load / scale);
    const times = { arrival, start, departure, opens, closes, setup };
    return { activity, position, row, ...times, distance, loads, share };
  });
}
