// The routes' way along the streets. `report/streets.py` says how the legs are packed.

import { byId, link } from "./drawing.js";
import { numberText } from "./notation.js";

function runningSums(values) {
  const sums = Int32Array.from(values);
  for (let k = 1; k < sums.length; k++) sums[k] += sums[k - 1];
  return sums;
}

// Returns a function from a kind of vehicle and two rows to the leg's points, or null if unknown.
export function unpackStreets({ step, moves, exits, jumps, forks, turns, ...legs }, rows) {
  const [xs, ys] = moves.map(runningSums);
  const [exitEnds, forkEnds] = [runningSums(exits), runningSums(forks)];
  const key = (profile, origin, target) => (profile * rows + origin) * rows + target;
  const numbers = new Map();
  legs.profiles.forEach((each, k) => numbers.set(key(each, legs.origins[k], legs.targets[k]), k));
  return (kind, origin, target) => {
    const leg = numbers.get(key(legs.kindProfiles[kind], origin, target));
    if (leg === undefined) return null;
    let [point, fork] = [legs.starts[leg], forkEnds[leg] - forks[leg]];
    return Array.from({ length: legs.lengths[leg] }, (_, k) => {
      if (k) {
        const turn = exits[point] > 1 ? turns.charCodeAt(fork++) - "0".charCodeAt(0) : 0;
        point += jumps[exitEnds[point] - exits[point] + turn];
      }
      return [xs[point] * step, ys[point] * step];
    });
  };
}

// A route's line through these rows, and how many of its legs lack their streets.
export function traceOf(data, kind, rows) {
  let straight = 0;
  const points = rows.flatMap((row, k) => {
    const [from, to] = [data.points[rows[k - 1]], data.points[row]];
    const shape = k && data.shape ? data.shape(kind, rows[k - 1], row) : [];
    if (!shape && String(from) !== String(to)) straight += 1;
    return [...(shape ?? []), to];
  });
  return { points, straight };
}

export function showStreetNotes(data, traces) {
  const count = traces.reduce((sum, trace) => sum + trace.straight, 0);
  const legs = count === 1 ? "1 leg is" : `${numberText(count)} legs are`;
  byId("straight").textContent = count
    ? `${legs} drawn straight, since the way along the streets is not known.`
    : "";
  const credit = data.streets?.credit;
  byId("streets-credit").replaceChildren(credit ? link(...credit) : "");
}
