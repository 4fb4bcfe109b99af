// What part of the world is on screen. World coordinates are Web Mercator, from 0 to 1.

const EQUATOR_METRES = 40_075_017;
const RADIANS = Math.PI / 180;
const NEARLY = 0.88;
const ZOOM_RANGE = [2, 20];

export const project = ([lon, lat]) => [
  lon / 360 + 0.5,
  0.5 - Math.asinh(Math.tan(lat * RADIANS)) / (2 * Math.PI),
];

export const unproject = ([x, y]) => [
  (x - 0.5) * 360,
  Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) / RADIANS,
];

export class Camera {
  centre = [0.5, 0.5];
  zoom = ZOOM_RANGE[0];

  constructor(width = 0, height = 0) {
    Object.assign(this, { width, height });
  }

  /** Pixels to the width of the world. */
  get scale() {
    return 256 * 2 ** this.zoom;
  }

  get metresPerPixel() {
    return (EQUATOR_METRES * Math.cos(unproject(this.centre)[1] * RADIANS)) / this.scale;
  }

  /** [lon, lat, zoom]: all that a link needs. */
  get view() {
    return [...unproject(this.centre), this.zoom];
  }

  set view([lon, lat, zoom]) {
    this.centre = project([lon, Math.max(-85, Math.min(85, lat))]);
    this.zoom = clampZoom(zoom);
  }

  toScreen([x, y]) {
    const { scale, centre } = this;
    return [(x - centre[0]) * scale + this.width / 2, (y - centre[1]) * scale + this.height / 2];
  }

  toWorld([x, y]) {
    const { scale, centre } = this;
    return [(x - this.width / 2) / scale + centre[0], (y - this.height / 2) / scale + centre[1]];
  }

  /** Fit the bounds inside a margin, in the first of the `rooms` [x, y, width, height] that will do. */
  frame([west, south, east, north], margin, rooms = [[0, 0, this.width, this.height]]) {
    const [left, top] = project([west, north]);
    const [right, bottom] = project([east, south]);
    const inner = (pixels) => Math.max(1, pixels - 2 * margin);
    const scaleIn = ([, , width, height]) => Math.min(inner(width) / (right - left), inner(height) / (bottom - top));
    const room = rooms.find((each) => scaleIn(each) >= NEARLY * Math.max(...rooms.map(scaleIn)));
    const [x, y, width, height] = room;
    this.centre = [(left + right) / 2, (top + bottom) / 2];
    this.zoom = clampZoom(Math.log2(scaleIn(room) / 256));
    this.pan(x + (width - this.width) / 2, y + (height - this.height) / 2);
  }

  pan(dx, dy) {
    this.centre = this.toWorld([this.width / 2 - dx, this.height / 2 - dy]);
  }

  /** Zoom while the place under `pixel` stays put. */
  zoomBy(steps, pixel = [this.width / 2, this.height / 2]) {
    const anchor = this.toWorld(pixel);
    this.zoom = clampZoom(this.zoom + steps);
    const [x, y] = this.toScreen(anchor);
    this.pan(pixel[0] - x, pixel[1] - y);
  }
}

const clampZoom = (zoom) => Math.max(ZOOM_RANGE[0], Math.min(ZOOM_RANGE[1], zoom));
