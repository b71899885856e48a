// The day's name, and its steps.

import { byId, html } from "../report/drawing.js";
import { change, current, whenChanged } from "./current.js";
import { linkTo, placeOfStep } from "./navigation.js";
import { redrawn, savedField } from "./parts.js";

export function showHeader(steps, step, signal) {
  if (!current.day) {
    document.title = "jaxvrp";
    return byId("top").replaceChildren(html("h1", {}, linkTo("jaxvrp", {})));
  }
  const links = Object.entries(steps).map(([name, { title }]) =>
    html("li", {}, linkTo(title, placeOfStep(name), name === step ? { "aria-current": "step" } : {})),
  );
  const heading = html("h1");
  byId("top").replaceChildren(
    linkTo("All days", {}),
    heading,
    html("nav", { "aria-label": "Steps" }, html("ol", {}, ...links)),
  );
  const showName = () => {
    const { name } = current.day;
    document.title = `${name}: ${steps[step].title}`;
    const rename = (typed) => change("PATCH", "", { name: typed });
    redrawn(
      heading,
      savedField(name, rename, { id: "day-name", "aria-label": "The day's name", title: "Rename this day" }),
    );
  };
  whenChanged((day) => day.name, showName, signal);
}
