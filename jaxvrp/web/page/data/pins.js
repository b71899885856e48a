// The stops on a map. A doubtful one can be dragged to its place.

import { buttonFor, byId, extent, html } from "../../report/drawing.js";
import { onNewWidth } from "../../report/mount.js";
import { connectView, frameOf, latLngOf, view } from "../../report/view.js";
import { change, current } from "../current.js";
import { addressCredits } from "./addresses.js";
import { hint, onlyIf, panel } from "../parts.js";

const POLAR = 89.9; // Mercator's map never reaches the poles.
const LEAST_ZOOM = 1 / 16; // A stop's right place may lie beyond all the others.
const DEGREE = Math.PI / 180;

// Between the table's positions and the plane of the report's map, as `report/look.py` has it.
function projection(geographic, first) {
  if (!geographic) return { toPlane: ({ x, y }) => [x, y], fromPlane: ([x, y]) => ({ x, y }), tiles: null };
  const up = (latitude) => Math.asinh(Math.tan(Math.min(Math.max(latitude, -POLAR), POLAR) * DEGREE)) / DEGREE;
  const wrapped = (longitude) => ((longitude + 540) % 360) - 180;
  const [east, north] = [first.x, up(first.y)];
  return {
    toPlane: ({ x, y }) => [wrapped(x - east), up(y) - north],
    fromPlane: ([x, y]) => ({ x: wrapped(x + east), y: Math.atan(Math.sinh((y + north) * DEGREE)) / DEGREE }),
    tiles: { ...current.setup.tiles, origin: [east, north] },
  };
}

export const pinName = ({ id, name }) => (name && name !== id ? `${id} ${name}` : id);

function movablePin(pin, point, { fromPlane }) {
  const icon = L.divIcon({
    className: `pin${pin.doubtful ? " doubtful" : ""}`,
    iconSize: [22, 22],
    html: pin.doubtful ? "?" : "",
  });
  const marker = L.marker(latLngOf(point), { icon, draggable: true, autoPan: false, title: pinName(pin) });
  if (pin.doubtful) marker.bindTooltip(html("bdi", {}, pinName(pin)), { offset: [10, 0] });
  return marker.on("dragend", async () => {
    const { lng, lat } = marker.getLatLng();
    const { x, y } = fromPlane([lng, lat]);
    try {
      await change("POST", "/position", { table: pin.table, line: pin.line, x: +x.toFixed(6), y: +y.toFixed(6) });
    } catch (error) {
      marker.setLatLng(latLngOf(point));
      throw error;
    }
  });
}

// A click on any other stop makes it movable too, so that none is moved by accident.
function pinLayer(pin, point, plane, layers) {
  if (pin.doubtful) return movablePin(pin, point, plane);
  const dot = L.circleMarker(latLngOf(point), {
    radius: pin.depot ? 8 : 4.5,
    className: pin.depot ? "depot-pin" : "stop-pin",
  });
  dot.bindTooltip(html("bdi", {}, `${pin.depot ? "Depot " : ""}${pinName(pin)}`));
  if (pin.table === null) return dot;
  return dot.on("click", () => layers.removeLayer(dot).addLayer(movablePin(pin, point, plane)));
}

function doubtItem(pin, lookAt) {
  const said = [
    pin.x === null && "has no position, so its mark starts in the middle",
    pin.doubt,
    pin.matched && `found as ${pin.matched}`,
  ]
    .filter(Boolean)
    .join("; ");
  return html("li", {}, buttonFor(html("bdi", {}, pinName(pin)), lookAt, { class: "plain" }), html("bdi", {}, said));
}

function drawPins(element, { pins, geographic }, signal) {
  const placed = pins.filter(({ x, y }) => x !== null && y !== null);
  if (!placed.length) return element.replaceChildren();
  const plane = projection(geographic, placed[0]);
  const ground = { points: placed.map(plane.toPlane), tiles: plane.tiles, leastZoom: LEAST_ZOOM };
  const middle = [0, 1].map((k) =>
    extent(ground.points.map((point) => point[k])).reduce((low, high) => (low + high) / 2),
  );
  // An address that was not found starts in the middle of the others.
  const pointOf = (pin) => (pin.x === null || pin.y === null ? middle : plane.toPlane(pin));
  const place = () => frameOf(ground, [], byId("map").clientWidth);
  const lookAt = (pin) => () => {
    Object.assign(view, { zoom: Math.max(view.zoom, 2), centre: pointOf(pin) });
    place();
  };
  const doubts = pins.filter((pin) => pin.doubtful).map((pin) => doubtItem(pin, lookAt(pin)));
  element.replaceChildren(
    panel(
      "Stops on the map",
      hint(
        doubts.length ? "Drag each question mark to its right place." : "To move a stop, click it and then drag it.",
      ),
      ...onlyIf(doubts.length, () => html("ul", { id: "doubts" }, ...doubts)),
      html("div", { id: "map" }),
      html("p", { class: "credits" }, html("span", { id: "tiles-credit" }), addressCredits.get(current.day.id) ?? ""),
      html("div", { class: "map-tools", id: "map-tools" }),
    ),
  );
  connectView(ground, place, signal);
  place();
  onNewWidth(place, signal);
  const layers = L.layerGroup().addTo(view.map);
  for (const pin of pins)
    if (pin.doubtful || pointOf(pin) !== middle) layers.addLayer(pinLayer(pin, pointOf(pin), plane, layers));
}

// Returns a function that shows a reading's stops. The view stays while their first one does.
export function pinsIn(element, signal) {
  let [drawn, origin, replaced] = [null, null, new AbortController()];
  return ({ pins, geographic }) => {
    if (drawn === (drawn = JSON.stringify([pins, geographic]))) return;
    if (origin !== (origin = JSON.stringify([pins[0]?.x, pins[0]?.y, geographic])))
      Object.assign(view, { zoom: 1, centre: null });
    replaced.abort();
    replaced = new AbortController();
    drawPins(element, { pins, geographic }, AbortSignal.any([signal, replaced.signal]));
  };
}
