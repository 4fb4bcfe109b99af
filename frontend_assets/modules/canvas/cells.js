// A grid drawn as a picture with one pixel a cell, so painting costs the same at any cell size.
// The grid is square in its own projection and slightly bent in the map's. Each block of cells
// is therefore placed by its own affine map, which is true to well under 1% of a cell.
import { unpack } from "../numbers.js";
import { project } from "./camera.js";

const FAINT = 0.25;
const CORNERS = [[0, 0], [1, 0], [1, 1], [0, 1]];
const BEYOND = [[0, -1], [1, 0], [0, 1], [-1, 0]]; // the neighbour across the side that starts at each corner

export class Cells {
  constructor({ columns, rows, column, row, block, corners }) {
    Object.assign(this, { columns, rows, block });
    this.column = unpack(column, Int32Array);
    this.row = unpack(row, Int32Array);
    this.size = this.column.length;
    this.pixelOf = this.column.map((x, cell) => this.row[cell] * columns + x);
    this.cellOf = new Int32Array(columns * rows).fill(-1);
    this.pixelOf.forEach((pixel, cell) => (this.cellOf[pixel] = cell));
    this.lattice = corners.map((line) => line.map(project));
    this.picture = new OffscreenCanvas(columns, rows);
    this.image = new ImageData(columns, rows);
  }

  /** Colour each cell by its value; `scale.pixel(value)` gives packed RGBA. Cells flagged in `faint` barely show. */
  paint(values, scale, faint) {
    const pixels = new Uint32Array(this.image.data.buffer);
    for (let cell = 0; cell < this.size; cell++) pixels[this.pixelOf[cell]] = scale.pixel(values[cell]);
    faint?.forEach((flag, cell) => flag && (this.image.data[4 * this.pixelOf[cell] + 3] *= FAINT));
    this.picture.getContext("2d").putImageData(this.image, 0, 0);
  }

  draw(context, camera) {
    context.imageSmoothingEnabled = false;
    for (const { x, y, origin, east, north } of this.#blocks()) {
      const { scale } = camera;
      // One cell of overlap with the next block, so that no seam shows.
      const width = Math.min(this.block + 1, this.columns - x);
      const height = Math.min(this.block + 1, this.rows - y);
      context.save();
      context.transform(...[...east, ...north].map((step) => step * scale), ...camera.toScreen(origin));
      context.drawImage(this.picture, x, y, width, height, 0, 0, width, height);
      context.restore();
    }
  }

  /** The cell at a world position, or -1. */
  at([worldX, worldY]) {
    for (const { x, y, origin, east, north } of this.#blocks()) {
      const [dx, dy] = [worldX - origin[0], worldY - origin[1]];
      const determinant = east[0] * north[1] - east[1] * north[0];
      const column = x + Math.floor((dx * north[1] - dy * north[0]) / determinant);
      const row = y + Math.floor((dy * east[0] - dx * east[1]) / determinant);
      const inColumns = column >= x && column <= x + this.block && column < this.columns;
      const inRows = row >= y && row <= y + this.block && row < this.rows;
      if (inColumns && inRows) return this.cellOf[row * this.columns + column];
    }
    return -1;
  }

  /** World position of a point in a cell; (0, 0) is its south-west corner, (1, 1) its north-east. */
  point(cell, across = 0.5, up = 0.5) {
    const [column, row] = [this.column[cell], this.row[cell]];
    const { x, y, origin, east, north } = this.#block(
      Math.floor(column / this.block),
      Math.floor(row / this.block),
    );
    return origin.map((start, axis) => start + (column - x + across) * east[axis] + (row - y + up) * north[axis]);
  }

  ring(cell) {
    return CORNERS.map((corner) => this.point(cell, ...corner));
  }

  /** The outline of some cells together, as their sides that none of them shares. */
  edges(cells) {
    const key = (cell, [east, north] = [0, 0]) => `${this.column[cell] + east} ${this.row[cell] + north}`;
    const inside = new Set(cells.map((cell) => key(cell)));
    return cells.flatMap((cell) => {
      const ring = this.ring(cell);
      return BEYOND.flatMap((step, side) => (inside.has(key(cell, step)) ? [] : [[ring[side], ring[(side + 1) % 4]]]));
    });
  }

  /** The zoom at which a cell is so many pixels wide. */
  zoomFor(pixels) {
    return Math.log2(pixels / Math.hypot(...this.#block(0, 0).east) / 256);
  }

  #block(i, j) {
    const origin = this.lattice[j][i];
    const step = (corner) => corner.map((value, axis) => (value - origin[axis]) / this.block);
    const [east, north] = [step(this.lattice[j][i + 1]), step(this.lattice[j + 1][i])];
    return { x: i * this.block, y: j * this.block, origin, east, north };
  }

  *#blocks() {
    for (let j = 0; j * this.block < this.rows; j++) {
      for (let i = 0; i * this.block < this.columns; i++) yield this.#block(i, j);
    }
  }
}
