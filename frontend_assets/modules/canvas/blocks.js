// Blocks as coloured lines, and corners as dots. Which block owns each pixel is worked out once for
// a position of the camera, so that a move of the slider only looks up colours.
import { unpack } from "../numbers.js";
import { project } from "./camera.js";
import { overlap, stroke } from "./shapes.js";

const REACH = 7; // pixels from a line within which the pointer is on it
const MOST_DENSITY = 2;

export class BlockLayer {
  #key = null;

  constructor({ points, sizes, owners }) {
    const [flat, owner] = [unpack(points), unpack(owners, Int32Array)];
    let start = 0;
    this.shapes = Array.from(unpack(sizes, Int32Array), (size, index) => {
      const line = Array.from({ length: size }, () => project(flat.subarray(2 * start, 2 * ++start)));
      return { block: owner[index], line, box: boxOf(line) };
    });
    // Dots come last, to lie on top.
    this.shapes.sort((one, other) => (one.line.length === 1) - (other.line.length === 1));
    this.byBlock = Map.groupBy(this.shapes, ({ block }) => block);
  }

  /** The lines of some blocks, in world coordinates. A corner's has one point. */
  lines(blocks) {
    return blocks.flatMap((block) => this.byBlock.get(block) ?? []).map(({ line }) => line);
  }

  /** Half the width of a line, and the radius of a dot, in pixels. */
  static sizes({ metresPerPixel }) {
    const half = Math.max(1.3, Math.min(4.5, 7 / metresPerPixel));
    return [half, 1.9 * half];
  }

  draw(context, camera, values, scale) {
    const density = Math.min(MOST_DENSITY, context.getTransform().a);
    const key = [camera.view, camera.width, camera.height, density].join();
    if (key !== this.#key) this.#lay(camera, density);
    this.#key = key;
    const { covered, owner, alpha, image } = this;
    const [pixels, colours] = [new Uint32Array(image.data.buffer), new Uint32Array(values.length)];
    for (const block of this.seen) colours[block] = scale.pixel(values[block]);
    for (const at of covered) {
      const colour = colours[owner[at] - 1];
      pixels[at] = colour && (colour & 0xffffff) | (alpha[at] << 24);
    }
    this.picture.getContext("2d").putImageData(image, 0, 0);
    context.drawImage(this.picture, 0, 0, camera.width, camera.height);
  }

  /** The block nearest to a pixel, or -1. */
  at([x, y]) {
    const { owner, density, image } = this;
    let [found, nearest] = [-1, Infinity];
    const reach = Math.round(REACH * density);
    for (let down = -reach; owner && down <= reach; down++) {
      for (let across = -reach; across <= reach; across++) {
        const column = Math.floor(x * density) + across;
        const block = column >= 0 && column < image.width && owner[(Math.floor(y * density) + down) * image.width + column];
        if (block && Math.hypot(down, across) < nearest) [found, nearest] = [block - 1, Math.hypot(down, across)];
      }
    }
    return found;
  }

  #lay(camera, density) {
    const [width, height] = [camera.width, camera.height].map((size) => Math.ceil(size * density));
    const [owner, alpha, covered, seen] = [new Int32Array(width * height), new Uint8Array(width * height), [], new Set()];
    const view = [...camera.toWorld([-10, -10]), ...camera.toWorld([camera.width + 10, camera.height + 10])];
    const [half, radius] = BlockLayer.sizes(camera).map((size) => size * density);

    // A segment with round ends, row by row, taking in only the columns that it can reach.
    const fill = ([ax, ay], [bx, by], size, block) => {
      const [dx, dy, edge] = [bx - ax, by - ay, size + 0.5];
      const square = dx * dx + dy * dy || 1;
      const slack = Math.abs(dy) < 1 ? Infinity : (edge * Math.sqrt(square)) / Math.abs(dy);
      const [west, east] = [Math.max(0, Math.min(ax, bx) - edge), Math.min(width - 1, Math.max(ax, bx) + edge)];
      for (let y = Math.ceil(Math.max(0, Math.min(ay, by) - edge)); y <= Math.min(height - 1, Math.max(ay, by) + edge); y++) {
        const middle = slack === Infinity ? ax : ax + (dx * (y - ay)) / dy;
        for (let x = Math.ceil(Math.max(west, middle - slack)); x <= Math.min(east, middle + slack); x++) {
          const along = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / square));
          const cover = 255 * Math.min(1, edge - Math.sqrt((x - ax - along * dx) ** 2 + (y - ay - along * dy) ** 2));
          const at = y * width + x;
          if (cover < 1) continue;
          if (!owner[at]) covered.push(at);
          if (cover > 127 || cover > alpha[at]) owner[at] = block + 1;
          alpha[at] = Math.max(alpha[at], cover);
        }
      }
    };
    for (const { block, line, box } of this.shapes) {
      if (!overlap(box, view)) continue;
      seen.add(block);
      const pixels = line.map((point) => camera.toScreen(point).map((value) => value * density - 0.5));
      if (pixels.length === 1) fill(pixels[0], pixels[0], radius, block);
      for (let index = 1; index < pixels.length; index++) fill(pixels[index - 1], pixels[index], half, block);
    }
    Object.assign(this, { owner, alpha, density, covered: Int32Array.from(covered), seen: [...seen] });
    Object.assign(this, { image: new ImageData(width, height), picture: new OffscreenCanvas(width, height) });
  }
}

/** A path along some lines. A line of one point is a circle. */
export function linesOf(lines, camera, radius) {
  const path = new Path2D();
  for (const line of lines.map((each) => each.map((point) => camera.toScreen(point)))) {
    if (line.length > 1) line.forEach((pixel, index) => path[index ? "lineTo" : "moveTo"](...pixel));
    else path.addPath(new Path2D(`M${line[0][0] - radius} ${line[0][1]}a${radius} ${radius} 0 1 0 0 -0.01`));
  }
  return path;
}

/** An outline round lines and dots of these sizes, which leaves their inside clear. */
export function ring(context, camera, lines, half, radius, width) {
  const path = linesOf(lines, camera, Math.max(0.5, radius - half));
  stroke(context, path, "ink", 2 * (half + 2 + width));
  stroke(context, path, "card", 2 * (half + 2));
  context.save();
  context.globalCompositeOperation = "destination-out";
  stroke(context, path, "ink", 2 * half);
  context.restore();
}

/** [left, top, right, bottom] round some points. */
export function boxOf(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) box.splice(0, 4, Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y));
  return box;
}
