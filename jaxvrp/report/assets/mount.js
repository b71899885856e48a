// Brings the markup of `views.html` to life, in the report and on the planner's page.

import { readAddress, recorded } from "./address.js";
import { connectFront, showFront } from "./choosing.js";
import { download } from "./download.js";
import { byId } from "./drawing.js";
import { connectLists } from "./lists.js";
import { drawMap } from "./map.js";
import { Notation } from "./notation.js";
import { openRoute, showPlan, shown, state } from "./plan.js";
import { connectSearch } from "./search.js";
import { unpackStreets } from "./streets.js";
import { connectView } from "./view.js";
import { connectDays } from "./week.js";

// What the views draw from, made from what `report/page.py` sends.
export const unpacked = (sent) => ({
  ...sent,
  shape: sent.streets && unpackStreets(sent.streets, sent.ids.length),
  notation: new Notation(sent.notation),
});

// Without the front's markup, the first plan is shown alone.
export function redraw(data) {
  if (byId("front")) return showFront(data);
  state.plan = 0;
  showPlan(data);
}

// `data` may be changed in place before a `redraw`. The views let go of the window on `signal`.
export function mount(data, signal = new AbortController().signal) {
  if (byId("front")) connectFront(data);
  if (data.points) {
    connectView(
      data,
      recorded(data, () => drawMap(data)),
      signal,
    );
    byId("all-routes").onclick = () => openRoute(data, null);
  }
  if (data.week) connectDays(data);
  connectSearch(data);
  if (byId("download")) {
    byId("download").onclick = () => download(data, state.plan, shown);
    connectLists(data, signal);
  }
  const followAddress = () => {
    readAddress(data);
    redraw(data);
  };
  onNewWidth(() => redraw(data), signal);
  addEventListener("hashchange", followAddress, { signal });
  followAddress();
}

// Phones say that they are resized while scrolling, with the width unchanged.
export function onNewWidth(action, signal) {
  let drawnWidth = innerWidth;
  const resized = () => {
    if (innerWidth !== drawnWidth) action();
    drawnWidth = innerWidth;
  };
  addEventListener("resize", resized, { signal });
}
