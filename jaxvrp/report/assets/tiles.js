// The street map behind the routes. Nothing is requested until its button is pressed.

import { buttonFor, byId, html, link } from "./drawing.js";

const DEEPEST_ZOOM = 19;
// The reader's choice outlasts a map, since the planner's page shows one after another.
export const tiles = { server: null, typed: null };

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

function tileWords() {
  const field = (words, id) => html("label", {}, words, html("input", { id, spellcheck: false, autocomplete: "off" }));
  const privacy = ", which then learns what area you look at. Until you ask for it, this page uses no network.";
  const fields = [field("Its address ", "tile-url"), field("The credit that it asks for ", "tile-credit")];
  return html(
    "div",
    { class: "tile-words" },
    html(
      "p",
      { class: "quiet", id: "tile-help" },
      "The street map comes from ",
      html("span", { id: "tile-host" }),
      privacy,
    ),
    html("p", { class: "fault", id: "tile-fault", "aria-live": "polite" }),
    html("details", { id: "tile-settings" }, html("summary", {}, "Another tile server"), ...fields),
  );
}

export function connectTiles(data, map, redrawMap) {
  let layer = null;
  const show = (wanted) => {
    const server = tileServer(data);
    tiles.server = wanted && !server.fault ? server : null;
    tiles.typed = [byId("tile-url").value, byId("tile-credit").value];
    layer?.remove();
    layer = tiles.server && tileLayer(server).addTo(map);
    toggle.textContent = `${tiles.server ? "Hide" : "Show"} the street map`;
    byId("tile-host").textContent = server.host ?? "a tile server";
    byId("tile-fault").textContent = (wanted && server.fault) || "";
    if (wanted && server.fault) byId("tile-settings").open = true;
    const [credit, usual] = [byId("tile-credit").value, data.tiles.usual];
    const named = credit.includes("OpenStreetMap") ? link(credit, usual.page) : credit;
    const owed = server.url === usual.url ? link(usual.credit, usual.page) : named;
    byId("tiles-credit").replaceChildren(...(tiles.server ? [owed] : []));
  };
  const change = (wanted) => {
    show(wanted);
    redrawMap();
  };
  const toggle = buttonFor("", () => change(!tiles.server), { id: "street-map", "aria-describedby": "tile-help" });
  byId("map-tools").append(toggle);
  byId("map-tools").after(tileWords());
  [byId("tile-url").value, byId("tile-credit").value] = tiles.typed ?? [data.tiles.url, data.tiles.credit];
  // A half-typed address must never be asked for anything.
  byId("tile-url").oninput = byId("tile-credit").oninput = () => change(false);
  show(Boolean(tiles.server));
}

// Only the tiles in sight are asked for, and none for the way while the map is dragged.
function tileLayer({ url, host }) {
  const zooms = { minZoom: -Infinity, maxZoom: Infinity, minNativeZoom: 0, maxNativeZoom: DEEPEST_ZOOM };
  const layer = L.tileLayer("", { ...zooms, className: "tiles", referrerPolicy: "origin", updateWhenIdle: true });
  layer.getTileUrl = ({ x, y, z }) => {
    const count = 2 ** z;
    const slots = { z, x: ((x % count) + count) % count, y, s: "a", r: "" };
    return y < 0 || y >= count ? L.Util.emptyImageUrl : url.replace(/\{([zxysr])\}/g, (_, slot) => slots[slot]);
  };
  layer.on("tileerror", ({ tile }) => (tile.hidden = true));
  return layer.on("load", () => {
    const images = [...layer.getContainer().querySelectorAll("img")];
    const failed = images.filter((image) => image.hidden).length;
    const what = failed < images.length ? "Part of the street map" : "The street map";
    byId("tile-fault").textContent = failed ? `${what} could not be had from ${host}.` : "";
  });
}
