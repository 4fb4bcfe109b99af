// The optional street map. It has a canvas of its own, so dead or slow tiles hold nothing up.
import { el, settings } from "../dom.js";

const REMEMBERED = "crimeclock-streets";
const DEEPEST = 19;
const KEPT = 400;
const OSM = { credit: "© OpenStreetMap contributors", terms: "https://www.openstreetmap.org/copyright" };
const images = new Map();

const credit = settings.tileCredit || (/openstreetmap\.org/i.test(settings.tiles) ? OSM.credit : "");
const fromOsm = /openstreetmap/i.test(credit);
/** For a picture, which cannot hold a link. */
export const creditInWords = fromOsm ? `${credit} (${OSM.terms})` : credit;
export const creditLink = () => (fromOsm ? el("a", { href: OSM.terms, target: "_blank", rel: "noopener noreferrer" }, credit) : credit);

export const streetsOn = () => localStorage.getItem(REMEMBERED) === "on";

export function toggleStreets() {
  localStorage.setItem(REMEMBERED, streetsOn() ? "off" : "on");
  images.clear();
  window.dispatchEvent(new Event("streetschange"));
}

function request(zoom, x, y) {
  const key = `${zoom}/${x}/${y}`;
  if (!images.has(key)) {
    const image = new Image();
    image.crossOrigin = "anonymous";
    // Tile servers ask to know the site; the view in the address is none of their business.
    image.referrerPolicy = "origin";
    image.onload = image.onerror = () => window.dispatchEvent(new Event("tilearrived"));
    image.src = settings.tiles.replace("{z}", zoom).replace("{x}", x).replace("{y}", y);
    images.set(key, image);
    if (images.size > KEPT) images.delete(images.keys().next().value);
  }
  return images.get(key);
}

/** Draw the tiles in view, and return how many of them failed to load. */
export function drawTiles(context, camera) {
  const zoom = Math.min(DEEPEST, Math.round(camera.zoom));
  const across = 2 ** zoom;
  const tileAt = (pixel) =>
    camera.toWorld(pixel).map((value) => Math.max(0, Math.min(across - 1, Math.floor(value * across))));
  const [[left, top], [right, bottom]] = [tileAt([0, 0]), tileAt([camera.width, camera.height])];
  const side = Math.ceil(camera.scale / across) + 1;
  let failed = 0;
  for (let x = left; x <= right; x++) {
    for (let y = top; y <= bottom; y++) {
      const image = request(zoom, x, y);
      if (!image.complete) continue;
      const corner = camera.toScreen([x / across, y / across]).map(Math.floor);
      if (image.naturalWidth) context.drawImage(image, ...corner, side, side);
      else failed++;
    }
  }
  return failed;
}
