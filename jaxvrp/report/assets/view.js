// Which part of the map is in sight. Leaflet takes the reader's gestures, and carries the layers.

import { buttonFor, byId, extent, html } from "./drawing.js";
import { connectTiles } from "./tiles.js";

const MARGIN = 18;
const WIDEST = 660; // Pixels. It must fit on paper as it is drawn.
export const MOST_ZOOM = 2 ** 10;
const LEAST_DEGREES = 0.002; // About 200 m, so that a lone stop has streets around it.
const WORLD_PIXELS = 256; // At Leaflet's zoom 0.
// `zoom` is 1 where everything fits. `placing` is true while the page itself moves the map.
export const view = { zoom: 1, centre: null, frame: null, map: null, drawing: null, placing: false };

export const latLngOf = ([x, y]) => L.latLng(y, x);

// Points are in the plane already: as given, or in Mercator's degrees from the tiles' origin.
function planeOf(data) {
  const [[east, north], unit] = [data.tiles?.origin ?? [0, 0], WORLD_PIXELS / 360];
  const transformation = new L.Transformation(unit, (180 + east) * unit, -unit, (180 - north) * unit);
  return { ...L.CRS.Simple, transformation };
}

// All stops and the plan's streets fit, until the reader zooms in.
export function frameOf(data, traces, room) {
  const width = Math.min(room, WIDEST);
  const all = data.streets ? data.points.concat(traces.flatMap((t) => t.points)) : data.points;
  const [[west, east], [south, north]] = [0, 1].map((k) => extent(all.map((p) => p[k])));
  const span = Math.max(east - west, north - south, data.tiles ? LEAST_DEGREES : 0) || 1;
  const fitting = Math.max(width - 2 * MARGIN, 1) / span;
  const height = Math.round(Math.max((north - south) * fitting + 2 * MARGIN, data.tiles ? 0.7 * width : 160));
  const centre = view.centre ?? [(west + east) / 2, (south + north) / 2];
  view.frame = {
    width,
    height,
    scale: fitting * view.zoom,
    centre,
    fittingZoom: Math.log2((360 * fitting) / WORLD_PIXELS),
  };
  placeMap(data);
  return view.frame;
}

function placeMap({ leastZoom = 1 }) {
  const { map, frame } = view;
  const [minZoom, zoom, maxZoom] = [leastZoom, view.zoom, MOST_ZOOM].map((each) => frame.fittingZoom + Math.log2(each));
  view.placing = true;
  Object.assign(map.getContainer().style, { width: `${frame.width}px`, height: `${frame.height}px` });
  map.invalidateSize({ pan: false });
  Object.assign(map.options, { minZoom, maxZoom });
  // The least change of zoom would make Leaflet ask for all tiles again.
  const same = Math.abs(map.getZoom() - zoom) < 1e-6;
  map.setView(latLngOf(frame.centre), same ? map.getZoom() : zoom, { animate: false });
  L.DomUtil.setPosition(view.drawing, map.containerPointToLayerPoint([0, 0]));
  // Where everything is in sight, a finger scrolls the page.
  map.dragging[view.zoom === 1 ? "disable" : "enable"]();
  view.placing = false;
}

export const onScreen = ({ width, height, scale, centre }, [x, y]) => [
  +(width / 2 + (x - centre[0]) * scale).toFixed(1),
  +(height / 2 - (y - centre[1]) * scale).toFixed(1),
];

// Fills `#map` and `#map-tools`. The picture goes into `view.drawing`, in the frame's pixels.
export function connectView(data, redrawMap, signal) {
  const frame = html("div", { class: "frame", role: "group", "aria-label": "Map" });
  byId("map").replaceChildren(frame, html("div", { id: "map-legend" }));
  const still = { zoomAnimation: false, fadeAnimation: false, inertia: false, bounceAtZoomLimits: false };
  const bare = { zoomControl: false, attributionControl: false, scrollWheelZoom: false, trackResize: false };
  const map = (view.map = L.map(frame, { crs: planeOf(data), zoomSnap: 0, ...still, ...bare }));
  view.drawing = map.getPane("overlayPane").appendChild(html("div", { class: "drawing" }));
  const look = (zoom, centre = view.frame.centre) => {
    view.zoom = Math.min(Math.max(+zoom.toPrecision(4), data.leastZoom ?? 1), MOST_ZOOM);
    view.centre = view.zoom === 1 ? null : centre.map((at) => +at.toFixed(6));
    redrawMap();
  };
  map.on("moveend", () => {
    const { lng, lat } = map.getCenter();
    if (!view.placing) look(2 ** (map.getZoom() - view.frame.fittingZoom), [lng, lat]);
  });
  // The wheel scrolls the page, until the reader has clicked on the map.
  map.on({ focus: () => map.scrollWheelZoom.enable(), blur: () => map.scrollWheelZoom.disable() });
  byId("map-tools").prepend(
    buttonFor("+", () => look(view.zoom * 2), { "aria-label": "Zoom in" }),
    buttonFor("−", () => look(view.zoom / 2), { "aria-label": "Zoom out" }),
    buttonFor("Fit", () => look(1)),
  );
  if (data.tiles) connectTiles(data, map, redrawMap);
  signal.addEventListener("abort", () => map.remove());
}
