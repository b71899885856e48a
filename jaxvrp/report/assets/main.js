// The report's own part: unpack its data.

import { byId } from "./drawing.js";
import { mount, unpacked } from "./mount.js";

// `Uint8Array.from` would take a second for a large front.
const letters = atob(byId("data").textContent);
const packed = new Uint8Array(letters.length);
for (let k = 0; k < letters.length; k++) packed[k] = letters.charCodeAt(k);
const inflated = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
mount(unpacked(await new Response(inflated).json()));
