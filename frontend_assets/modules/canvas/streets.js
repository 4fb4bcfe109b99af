// A data set's own streets, or else its main named places: see pages/map/streets.py.
import { colour } from "../dom.js";
import { unpack } from "../numbers.js";
import { project } from "./camera.js";
import { overlap, stroke } from "./shapes.js";

const FONT = "italic 450 10px Inter, sans-serif";
const PATH_ZOOM = 16; // at which a path's units are pixels
const BEND = 0.25; // radians that a street may turn under its name
const MAIN = 0.25; // the longest streets, up to this share of all their length, are drawn darker
const CLOSE = 9; // metres a pixel
const MOST_TRIED = 400;
const loaded = new Map();

const between = (value, low, high) => Math.max(0, Math.min(1, (value - low) / (high - low)));
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const along = (a, b, share) => [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];

/** Fetched once for all the maps of a page. Null if they cannot be had: a map does without. */
export function loadStreets(address) {
  const fetched = () => fetch(address).then((response) => response.json()).then((found) => new Streets(found));
  if (!loaded.has(address)) loaded.set(address, fetched().catch(() => null));
  return loaded.get(address);
}

class Streets {
  constructor({ names, points, ends, owners, places }) {
    this.places = places.map(([name, ...lonlat]) => ({ name, at: project(lonlat) }));
    this.streets = names.map((name) => ({ name, length: 0, runs: [], lines: [], box: [1, 1, 0, 0] }));
    const [flat, streetOf] = [unpack(points), unpack(owners, Int32Array)];
    let start = 0;
    unpack(ends, Int32Array).forEach((end, index) => {
      const line = Array.from({ length: end - start }, (_, at) => project(flat.subarray(2 * (start + at))));
      extend(this.streets[streetOf[index]], line);
      start = end;
    });
    // A path holds single precision, so its points are counted from one of them.
    this.origin = this.streets[0]?.lines[0]?.[0];
    [this.main, this.minor] = [new Path2D(), new Path2D()];
    let room = MAIN * this.streets.reduce((sum, { length }) => sum + length, 0);
    for (const { name, length, lines } of this.streets) {
      const path = name && (room -= length) > 0 ? this.main : this.minor;
      const local = (point) => point.map((value, axis) => (value - this.origin[axis]) * 256 * 2 ** PATH_ZOOM);
      for (const line of lines) line.forEach((point, index) => path[index ? "lineTo" : "moveTo"](...local(point)));
    }
  }

  /** Barely there over a whole city, where they would grey its colours, and plain from close up.
   * Over coloured blocks they stay `thin`. */
  draw(context, camera, thin) {
    if (!this.origin) return;
    const [near, scale] = [between(camera.metresPerPixel, 28, 5), 2 ** (camera.zoom - PATH_ZOOM)];
    if (camera.metresPerPixel < CLOSE && !thin) return this.#drawClose(context, camera);
    context.transform(scale, 0, 0, scale, ...camera.toScreen(this.origin));
    context.strokeStyle = colour("ink");
    for (const [path, alpha] of [[this.minor, 0.06 + 0.22 * near], [this.main, 0.14 + 0.2 * near]]) {
      // Lines no wider than a pixel are drawn many times faster.
      Object.assign(context, { globalAlpha: alpha, lineWidth: 0.9 / devicePixelRatio / scale });
      context.stroke(path);
    }
  }

  /** Pale between dark edges, which reads on every colour of a ramp. */
  #drawClose(context, camera) {
    const view = [...camera.toWorld([0, 0]), ...camera.toWorld([camera.width, camera.height])];
    const path = new Path2D();
    for (const line of this.streets.filter(({ box }) => overlap(box, view)).flatMap(({ lines }) => lines)) {
      line.forEach((point, index) => path[index ? "lineTo" : "moveTo"](...camera.toScreen(point)));
    }
    const width = Math.min(4, CLOSE / camera.metresPerPixel);
    stroke(context, path, "ink", width + 1.4, 0.18);
    stroke(context, path, "card", width, 0.55);
  }

  /** Write as many names as read calmly, and return how many. */
  label(camera, labeller, onLand) {
    const crowding = 90_000 - 80_000 * between(camera.metresPerPixel, 24, 5); // square pixels a name
    const most = Math.floor((camera.width * camera.height) / (this.places.length ? Math.max(crowding, 22_000) : crowding));
    const screen = [8, 8, camera.width - 8, camera.height - 8];
    const view = [...camera.toWorld(screen.slice(0, 2)), ...camera.toWorld(screen.slice(2))];
    const streets = this.streets.filter(({ name, box }) => name && overlap(box, view));
    const places = this.places.filter(({ at }) => overlap([...at, ...at], view));
    let written = 0;
    for (const each of [...streets, ...places].slice(0, MOST_TRIED)) {
      if (written >= most) break;
      if ((each.runs ? labelStreet : labelPlace)(each, camera, labeller, screen, onLand)) written++;
    }
    return written;
  }
}

/** Add a line to a street, with its runs: the stretches straight enough to write along. */
function extend(street, line) {
  const heading = (index) => Math.atan2(line[index + 1][1] - line[index][1], line[index + 1][0] - line[index][0]);
  const { box } = street;
  let start = 0;
  line.forEach(([x, y], index) => {
    box.splice(0, 4, Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y));
    if (!index) return;
    street.length += distance(line[index - 1], line[index]);
    if (index < line.length - 1 && Math.cos(heading(index) - heading(start)) > Math.cos(BEND)) return;
    street.runs.push([line[start], line[index]]);
    start = index;
  });
  street.lines.push(line);
}

/** The part of a segment inside a box, or null. */
function clip(a, b, box) {
  let [from, to] = [0, 1];
  for (const axis of [0, 1]) {
    const [enters, leaves] = [box[axis], box[axis + 2]].map((edge) => (edge - a[axis]) / (b[axis] - a[axis] || 1e-9));
    [from, to] = [Math.max(from, Math.min(enters, leaves)), Math.min(to, Math.max(enters, leaves))];
  }
  return from < to ? [along(a, b, from), along(a, b, to)] : null;
}

function labelStreet({ name, runs }, camera, labeller, screen, onLand) {
  const width = labeller.measure(name, FONT);
  const seen = runs
    .filter((run) => distance(...run) * camera.scale > width)
    .map((run) => clip(...run.map((point) => camera.toScreen(point)), screen))
    .filter((run) => run && distance(...run) > width);
  for (const [a, b] of seen.sort((one, other) => distance(...other) - distance(...one))) {
    const [part, steps] = [width / distance(a, b), Math.ceil(width / 10)];
    for (const share of [0.5, 0.25, 0.75, 0.05, 0.95]) {
      const at = (step) => along(a, b, (1 - part) * share + (part * step) / steps);
      const boxes = Array.from({ length: steps + 1 }, (_, step) => at(step));
      if (!onLand(at(steps / 2)) || !labeller.reserveAll(boxes, 20, 20)) continue;
      labeller.halo(name, FONT, at(steps / 2), Math.atan((b[1] - a[1]) / (b[0] - a[0])));
      return true;
    }
  }
  return false;
}

/** A dot and a name, with room round them, so that the names spread over the map. */
function labelPlace({ name: whole, at }, camera, labeller, screen, onLand) {
  // Over a whole city, the street is enough.
  const name = camera.metresPerPixel > 2 * CLOSE ? whole.replace(/^\d+ block of /, "") : whole;
  const [x, y] = camera.toScreen(at);
  const width = labeller.measure(name, FONT);
  const fits = x - width / 2 > screen[0] && x + width / 2 < screen[2] && y + 16 < screen[3];
  if (!fits || !onLand([x, y]) || !labeller.reserve([x, y + 6], width + 16, 34)) return false;
  labeller.halo("•", FONT, [x, y]);
  labeller.halo(name, FONT, [x, y + 10]);
  return true;
}
