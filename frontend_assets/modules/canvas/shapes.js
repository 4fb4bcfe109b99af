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

/** Writes labels, leaving out any that would run into one already written. */
export class Labeller {
  taken = [];

  constructor(context) {
    this.context = context;
  }

  reserve([x, y], width, height) {
    const box = [x - width / 2, y - height / 2, x + width / 2, y + height / 2];
    const hits = (other) =>
      box[0] < other[2] && other[0] < box[2] && box[1] < other[3] && other[1] < box[3];
    return !this.taken.some(hits) && this.taken.push(box);
  }

  /** `places(width)` lists the centres to try, best first. Returns the box written in, if any. */
  write(text, font, places) {
    const { context } = this;
    const shown = text.length > 32 ? `${text.slice(0, 31)}…` : text;
    context.save();
    Object.assign(context, { font, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    const { width } = context.measureText(shown);
    const place = places(width).find((centre) => this.reserve(centre, width + 4, 14));
    if (place) {
      Object.assign(context, { strokeStyle: colour("card"), lineWidth: 3, globalAlpha: 0.85 });
      context.strokeText(shown, ...place);
      Object.assign(context, { fillStyle: colour("ink"), globalAlpha: 1 });
      context.fillText(shown, ...place);
    }
    context.restore();
    return place && this.taken.at(-1);
  }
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
