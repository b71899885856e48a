// The street map behind the routes. Nothing is requested until its button is pressed.

const TILE_PIXELS = 256;
const DEEPEST_ZOOM = 19;
const tiles = { server: null, images: new Map() };

// The address that the reader has entered, with its host, or why it cannot be used.
function tileServer(data) {
  const url = byId("tile-url").value.trim();
  const address = URL.canParse(url) && new URL(url);
  const slots = ["{z}", "{x}", "{y}"].every((slot) => url.includes(slot));
  if (!address || !/^https?:$/.test(address.protocol) || !slots)
    return { fault: "The tile server's address must be like https://HOST/{z}/{x}/{y}.png." };
  // Their usage policy requires a Referer, and browsers send none from a file.
  const volunteers = `.${address.hostname}`.endsWith(`.${new URL(data.tiles.usual.url).hostname}`);
  if (volunteers && !/^https?:$/.test(location.protocol))
    return {
      host: address.host,
      fault:
        "OpenStreetMap gives no tiles to a page that is opened from a file. Open it with " +
        "“jaxvrp report FOLDER --serve” or from a web server, or name another tile server below.",
    };
  return { url, host: address.host };
}

function connectTiles(data, redrawMap) {
  const button = byId("street-map");
  const show = (wanted) => {
    const [server, shownBefore] = [tileServer(data), tiles.server];
    tiles.server = wanted && !server.fault ? server : null;
    tiles.images.clear();
    button.textContent = `${tiles.server ? "Hide" : "Show"} the street map`;
    byId("tile-host").textContent = server.host ?? "a tile server";
    byId("tile-fault").textContent = (wanted && server.fault) || "";
    if (wanted && server.fault) byId("tile-settings").open = true;
    const [credit, usual] = [byId("tile-credit").value, data.tiles.usual];
    const shown = credit.includes("OpenStreetMap") ? link(credit, usual.page) : credit;
    const owed = server.url === usual.url ? link(usual.credit, usual.page) : shown;
    byId("tiles-credit").replaceChildren(...(tiles.server ? [owed] : []));
    if (shownBefore || tiles.server) redrawMap();
  };
  [byId("tile-url").value, byId("tile-credit").value] = [data.tiles.url, data.tiles.credit];
  button.onclick = () => show(!tiles.server);
  // A half-typed address must never be asked for anything.
  byId("tile-url").oninput = byId("tile-credit").oninput = () => show(false);
  show(false);
}

// Only the tiles in sight. Those that stay in sight are kept, and not asked for again.
function tileLayer(data, { width, height, scale, centre }) {
  if (!tiles.server) return [];
  const fitting = Math.round(Math.log2((360 * scale) / TILE_PIXELS));
  const zoom = Math.min(Math.max(fitting, 0), DEEPEST_ZOOM);
  const [count, [east, north]] = [2 ** zoom, data.tiles.origin];
  const size = (360 * scale) / count;
  const left = (180 + east + centre[0]) * scale - width / 2;
  const top = (180 - north - centre[1]) * scale - height / 2;
  const inSight = new Map();
  for (let x = Math.floor(left / size); x * size < left + width; x++)
    for (let y = Math.max(Math.floor(top / size), 0); y < count && y * size < top + height; y++) {
      const key = `${zoom}/${x}/${y}`;
      const image = tiles.images.get(key) ?? newTile(zoom, ((x % count) + count) % count, y);
      // Whole pixels leave no seams.
      const [x0, x1] = [x, x + 1].map((edge) => Math.round(edge * size - left));
      const [y0, y1] = [y, y + 1].map((edge) => Math.round(edge * size - top));
      const box = { left: `${x0}px`, top: `${y0}px`, width: `${x1 - x0}px`, height: `${y1 - y0}px` };
      Object.assign(image.style, box);
      inSight.set(key, image);
    }
  tiles.images = inSight;
  sayIfTilesFail();
  return [html("div", { class: "tiles" }, ...inSight.values())];
}

function newTile(z, x, y) {
  const slots = { z, x, y, s: "a", r: "" };
  const src = tiles.server.url.replace(/\{([zxysr])\}/g, (_, slot) => slots[slot]);
  const image = html("img", { alt: "", referrerpolicy: "origin", src });
  image.onerror = () => {
    image.hidden = true;
    sayIfTilesFail();
  };
  return image;
}

function sayIfTilesFail() {
  if (!tiles.server) return;
  const failed = [...tiles.images.values()].filter((image) => image.hidden).length;
  const what = failed < tiles.images.size ? "Part of the street map" : "The street map";
  byId("tile-fault").textContent = failed ? `${what} could not be had from ${tiles.server.host}.` : "";
}
