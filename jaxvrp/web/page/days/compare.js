// Two days side by side.

import { html } from "../../report/drawing.js";
import { capitalised } from "../../report/lists.js";
import { counted } from "../../report/notation.js";
import { linkTo } from "../navigation.js";
import { bullets, onlyIf, panel, tableOf } from "../parts.js";
import { ask } from "../server.js";

const PLAN_WORDS = {
  edited: "the plan as you adjusted it",
  chosen: "the plan that you chose",
  recommended: "the recommended plan",
};

function stopsOnlyIn({ name }, stops) {
  return onlyIf(stops.length, () =>
    panel(html("bdi", {}, `Only in ${name}: ${counted(stops.length, "stop")}`), bullets(stops, { class: "long" })),
  );
}

export async function showComparison(root, a, b, signal) {
  const { days, figures, moved, only_a, only_b } = await ask("GET", `api/compare?${new URLSearchParams({ a, b })}`, {
    signal,
  });
  const names = () => days.map(({ id, name }) => linkTo(html("bdi", {}, name), { day: id }));
  const which = days.map(
    ({ name, plan, feasible }) => `${name}: ${PLAN_WORDS[plan]}${feasible ? "" : ", which breaks a rule"}.`,
  );
  const rows = figures.map((each) => [capitalised(each.noun), each.a, each.b, each.difference]);
  const moves = moved.map((each) => [each.stop, each.a, each.b]);
  root.append(
    html("p", {}, linkTo("All days", {})),
    panel("Two days compared", bullets(which, { class: "quiet" }), tableOf(["", ...names(), "Difference"], rows)),
    panel(
      `On another vehicle: ${counted(moved.length, "stop")}`,
      ...onlyIf(moved.length, () => tableOf(["Stop", ...names()], moves)),
    ),
    ...stopsOnlyIn(days[0], only_a),
    ...stopsOnlyIn(days[1], only_b),
  );
}
