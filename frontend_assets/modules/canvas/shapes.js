// Outlines, points and labels on a canvas.
import { colour } from "../dom.js";
import { project } from "./camera.js";

/** The rings of a GeoJSON Polygon or MultiPolygon, in world coordinates. */
export function ringsOf(geometry) {
  if (!geometry) return [];
  const polygons = geometry.type === "Polygon" ? [geometry.coordinates] : geometry.coordinates;
  return polygons.flat().map((ring) => ring.map(project));
}

/** By the even-odd rule: a ray from inside crosses the rings an odd number of times. */
export function encloses(rings, [x, y]) {
  let inside = false;
  for (const ring of rings) {
    for (let i = 1; i < ring.length; i++) {
      const [[ax, ay], [bx, by]] = [ring[i - 1], ring[i]];
      if (ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay)) inside = !inside;
    }
  }
  return inside;
}

export function pathOf(rings, camera) {
  const path = new Path2D();
  for (const ring of rings) {
    ring.forEach((point, index) => path[index ? "lineTo" : "moveTo"](...camera.toScreen(point)));
    path.lineTo(...camera.toScreen(ring[0]));
  }
  return path;
}

export function stroke(context, path, role, width, alpha = 1) {
  context.save();
  Object.assign(context, { strokeStyle: colour(role), lineWidth: width, globalAlpha: alpha });
  context.lineJoin = context.lineCap = "round";
  context.stroke(path);
  context.restore();
}

/** A line with a halo, which reads on any colour of the ramp. */
export function emphasise(context, path, width) {
  stroke(context, path, "card", width + 2.5, 0.9);
  stroke(context, path, "ink", width);
}

export function drawPoints(context, camera, points) {
  const size = Math.max(1.6, Math.min(5, camera.zoom - 11));
  context.save();
  context.fillStyle = colour("ink");
  context.globalAlpha = Math.max(0.2, Math.min(0.7, 25 / Math.sqrt(points.length)));
  for (const point of points) {
    const [x, y] = camera.toScreen(point);
    context.fillRect(x - size / 2, y - size / 2, size, size);
  }
  context.restore();
}

/** Of two boxes [left, top, right, bottom]. */
export const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

/** Writes labels, leaving out any that would run into one already written. */
export class Labeller {
  taken = [];

  constructor(context) {
    this.context = context;
  }

  reserve(centre, width, height) {
    return this.reserveAll([centre], width, height);
  }

  /** Take a box round each of the centres, if every one is free. */
  reserveAll(centres, width, height) {
    const boxes = centres.map(([x, y]) => [x - width / 2, y - height / 2, x + width / 2, y + height / 2]);
    const hits = (other) => boxes.some((box) => overlap(box, other));
    return !this.taken.some(hits) && this.taken.push(...boxes);
  }

  /** Text with a halo, centred on a pixel and turned by an angle. */
  halo(text, font, [x, y], angle = 0) {
    const { context } = this;
    context.save();
    context.translate(x, y);
    context.rotate(angle);
    Object.assign(context, { font, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    Object.assign(context, { strokeStyle: colour("card"), lineWidth: 3, globalAlpha: 0.85 });
    context.strokeText(text, 0, 0);
    Object.assign(context, { fillStyle: colour("ink"), globalAlpha: 1 });
    context.fillText(text, 0, 0);
    context.restore();
  }

  measure(text, font) {
    this.context.font = font;
    return this.context.measureText(text).width;
  }

  /** `places(width)` lists the centres to try, best first. Returns the box written in, if any. */
  write(text, font, places) {
    const shown = text.length > 32 ? `${text.slice(0, 31)}…` : text;
    const width = this.measure(shown, font);
    const place = places(width).find((centre) => this.reserve(centre, width + 4, 14));
    if (place) this.halo(shown, font, place);
    return place && this.taken.at(-1);
  }
}

/** Numbers from 1 in discs at these pixels. One that would hide another is left out. */
export function drawNumbers(context, spots, labeller) {
  const radius = 8;
  Object.assign(context, { font: "600 10px Inter, sans-serif", textAlign: "center", textBaseline: "middle" });
  spots.forEach(([x, y], index) => {
    if (!labeller.reserve([x, y], 2 * radius, 2 * radius)) return;
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fillStyle = colour("card");
    context.fill();
    context.fillStyle = colour("ink");
    context.fillText(index + 1, x, y + 0.5);
  });
}

export function drawLandmarks(context, camera, landmarks, labeller) {
  const spots = landmarks.map(({ lon, lat }) => camera.toScreen(project([lon, lat])));
  for (const [x, y] of spots) {
    const diamond = new Path2D(`M${x} ${y - 5}l5 5-5 5-5-5z`);
    stroke(context, diamond, "card", 3);
    context.fillStyle = colour("ink");
    context.fill(diamond);
    labeller.reserve([x, y], 10, 10);
  }
  spots.forEach(([x, y], index) => {
    const beside = (reach) => [[x + reach, y], [x - reach, y]];
    const around = (width) => [...beside(width / 2 + 10), [x, y - 15], [x, y + 15], ...beside(width / 2 + 24)];
    labeller.write(landmarks[index].name, "600 11.5px Inter, sans-serif", around);
  });
}
