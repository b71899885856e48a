// Which part of the map is in sight.

const MARGIN = 18;
const WIDEST = 660; // Pixels. It must fit on paper as it is drawn.
const MOST_ZOOM = 2 ** 10;
const LEAST_DEGREES = 0.002; // About 200 m, so that a lone stop has streets around it.
const LEAST_DRAG = 4; // Pixels. Less is a click.
const view = { zoom: 1, centre: null, frame: null };

// All stops and the plan's streets fit, until the reader zooms in.
function frameOf(data, traces, room) {
  const width = Math.min(room, WIDEST);
  const all = data.streets ? data.points.concat(traces.flatMap((t) => t.points)) : data.points;
  const [[west, east], [south, north]] = [0, 1].map((k) => extent(all.map((p) => p[k])));
  const span = Math.max(east - west, north - south, data.tiles ? LEAST_DEGREES : 0) || 1;
  const fitting = (width - 2 * MARGIN) / span;
  const height = Math.max((north - south) * fitting + 2 * MARGIN, data.tiles ? 0.7 * width : 160);
  const centre = view.centre ?? [(west + east) / 2, (south + north) / 2];
  return (view.frame = { width, height, scale: fitting * view.zoom, centre });
}

const onScreen = ({ width, height, scale, centre }, [x, y]) => [
  +(width / 2 + (x - centre[0]) * scale).toFixed(1),
  +(height / 2 - (y - centre[1]) * scale).toFixed(1),
];

function connectView(redrawMap) {
  const map = byId("map");
  const look = (zoom, [right, down] = [0, 0]) => {
    const { centre, scale } = view.frame;
    view.zoom = Math.min(Math.max(zoom, 1), MOST_ZOOM);
    view.centre = view.zoom > 1 ? [centre[0] + right / scale, centre[1] - down / scale] : null;
    redrawMap();
  };
  byId("zoom-in").onclick = () => look(view.zoom * 2);
  byId("zoom-out").onclick = () => look(view.zoom / 2);
  byId("zoom-fit").onclick = () => look(1);
  map.ondblclick = ({ clientX, clientY }) => {
    const { left, top, width, height } = map.firstChild.getBoundingClientRect();
    look(view.zoom * 2, [(clientX - left - width / 2) / 2, (clientY - top - height / 2) / 2]);
  };
  // While it is dragged the picture only slides, so that no tile is fetched for the way.
  map.onpointerdown = (grip) => {
    if (view.zoom === 1 || grip.button) return;
    let moved = null;
    map.onpointermove = ({ clientX, clientY }) => {
      const by = [clientX - grip.clientX, clientY - grip.clientY];
      if (!grip.isPrimary || (!moved && Math.hypot(...by) < LEAST_DRAG)) return;
      moved = by;
      map.setPointerCapture(grip.pointerId);
      for (const layer of map.firstChild.children) layer.style.translate = `${by[0]}px ${by[1]}px`;
    };
    map.onpointerup = map.onpointercancel = map.onpointerleave = () => {
      map.onpointermove = map.onpointerup = map.onpointercancel = map.onpointerleave = null;
      if (moved) look(view.zoom, [-moved[0], -moved[1]]);
    };
  };
}
