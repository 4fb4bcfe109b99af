// The map that every page uses: four canvases (tiles, cells, streets, lines) under one camera.
// Events: "move", and "pick" with { lon, lat, world, cell, block, label }; `label` is a district's name, if on one.
import { colour, el, save } from "../dom.js";
import { number, roundBelow, unpack } from "../numbers.js";
import { boxOf } from "./blocks.js";
import { Camera, project, unproject } from "./camera.js";
import { Cells } from "./cells.js";
import { listen } from "./gestures.js";
import { picture, PICTURE_DENSITY } from "./picture.js";
import { Scale } from "./scale.js";
import { drawLandmarks, drawPoints, encloses, Labeller, overlap, pathOf, ringsOf, stroke } from "./shapes.js";
import { loadStreets } from "./streets.js";
import { creditInWords, creditLink, drawTiles, streetsOn } from "./tiles.js";
import { mapTools, placeTip } from "./tools.js";

const MARGIN = 16;
const LEAST_LABELLED = 400; // pixels of width
const LEAST_VIEW = 1000; // metres
const KEYS = "Shift and the arrow keys move it, plus and minus zoom, Enter picks the centre.";

export class CanvasMap extends EventTarget {
  camera = new Camera();
  layers = { tiles: el("canvas.map-tiles"), cells: el("canvas.map-cells"), streets: el("canvas.map-streets"), lines: el("canvas.map-lines") };
  /** Whether the user has moved the camera; until then it follows the scene and the window. */
  steered = false;
  #blocks = null;
  #stale = new Set();
  #listening = new AbortController();

  // An owner may replace these four.
  grab = () => null;
  decorate = () => {};
  caption = () => ({ title: this.scene.label, notes: this.scene.notes });
  describe = (cell) => {
    const value = this.values?.[cell];
    return Number.isFinite(value) && [el("strong", {}, this.scale.format(value)), ` ${this.scale.unit}`];
  };

  constructor(node) {
    super();
    this.node = node;
    this.surface = el("div.map-surface", { tabindex: 0, role: "application" }, Object.values(this.layers));
    this.legend = el("div.legend", { hidden: true });
    /** The region is framed above, beside or below this element. */
    this.keepClear = this.legend;
    this.bar = el("div.map-ruler");
    this.credit = el("div.map-credit", { hidden: true }, creditLink());
    this.tileTrouble = el("div.map-trouble");
    this.tip = el("div.map-tip", { hidden: true });
    const tools = mapTools(this);
    this.tiles = tools.tiles;
    this.saver = tools.saver;
    node.classList.add("map");
    node.append(this.surface, this.legend, el("div.map-corner", {}, this.bar, this.tileTrouble, this.credit), tools.node, this.tip);
    listen(this.surface, this);

    const { signal } = this.#listening;
    window.addEventListener("themechange", () => this.#restyle(), { signal });
    window.addEventListener("streetschange", () => this.redraw(), { signal });
    window.addEventListener("tilearrived", () => this.redraw("tiles"), { signal });
    document.fonts.addEventListener("loadingdone", () => this.redraw("lines"), { signal });
    this.watcher = new ResizeObserver(() => this.#resize());
    this.watcher.observe(node);
  }

  destroy() {
    this.#listening.abort();
    this.watcher.disconnect();
  }

  /** What is where: see `scene` in shell/maps.py. */
  setScene(scene) {
    this.keepPrivate(scene.private);
    const before = this.scene?.bounds;
    if (before && !overlap(before, scene.bounds)) this.steered = false;
    this.scene = scene;
    this.cells = scene.grid && new Cells(scene.grid);
    this.outline = ringsOf(scene.outline);
    this.districts = scene.districts.map((each) => ({ ...each, rings: ringsOf(each.geometry) }));
    const flat = unpack(scene.points);
    this.points = Array.from({ length: flat.length / 2 }, (_, i) => project([flat[2 * i], flat[2 * i + 1]]));
    this.surface.ariaLabel = `${scene.label}. ${KEYS}`;
    this.values = null;
    this.#fetchStreets(scene.streets);
    this.#resize();
  }

  /** A BlockLayer, which is then coloured and pointed at in place of the cells. */
  get blocks() {
    return this.#blocks;
  }

  set blocks(layer) {
    if (layer !== this.#blocks) this.redraw();
    this.#blocks = layer;
  }

  /** Cells flagged in `faint` barely show. */
  setValues(values, scale, faint) {
    Object.assign(this, { values, faint });
    const key = JSON.stringify(scale);
    if (key !== this.scaleKey) {
      this.scaleKey = key;
      this.#restyle();
    }
    this.redraw("cells");
    if (this.pointer) this.hover(this.pointer);
  }

  /** Frame some world positions, but no closer than a few blocks across. */
  lookAt(points) {
    const [left, top, right, bottom] = boxOf(points);
    const least = LEAST_VIEW / (this.camera.scale * this.camera.metresPerPixel);
    const [across, down] = [right - left, bottom - top].map((size) => Math.max(0.06 * size, (least - size) / 2));
    this.frameScene([...unproject([left - across, bottom + down]), ...unproject([right + across, top - down])]);
    this.moved();
  }

  frameScene(bounds = this.scene.bounds) {
    const { width, height } = this.camera;
    const { offsetLeft, offsetTop, offsetWidth, offsetHeight } = this.keepClear;
    const [right, bottom] = [offsetLeft + offsetWidth - MARGIN, offsetTop + offsetHeight - MARGIN];
    const rooms = [[0, 0, width, offsetTop + MARGIN], [right, 0, width - right, height], [0, bottom, width, height - bottom]];
    this.camera.frame(bounds, MARGIN, offsetWidth ? rooms : undefined);
  }

  moved({ steered = true } = {}) {
    this.steered = steered;
    this.#resize();
    this.dispatchEvent(new Event("move"));
  }

  /** Look where another map does, or at the whole region if that one is not steered. */
  follow(leader) {
    this.steered = leader.steered;
    if (leader.steered) this.camera.view = leader.camera.view;
    this.#resize();
  }

  pick(pixel) {
    const world = this.camera.toWorld(pixel);
    const [lon, lat] = unproject(world);
    const detail = { lon, lat, world, cell: this.cells?.at(world) ?? -1, block: this.blocks?.at(pixel), label: this.#labelAt(pixel) };
    this.dispatchEvent(new CustomEvent("pick", { detail }));
  }

  districtAt(lonlat) {
    const world = project(lonlat);
    return this.districts.find(({ rings }) => encloses(rings, world))?.name;
  }

  hover(pixel) {
    this.pointer = pixel;
    const cell = pixel && this.cells ? (this.blocks?.at(pixel) ?? this.cells.at(this.camera.toWorld(pixel))) : -1;
    const content = cell >= 0 && this.describe(cell, this.#labelAt(pixel));
    this.tip.hidden = !content;
    if (!content) return;
    this.tip.replaceChildren(...content);
    placeTip(this.tip, pixel, this.camera);
  }

  ruler() {
    const { short, short_metres: shortMetres, long, long_metres: longMetres } = this.scene.units;
    const room = 110 * this.camera.metresPerPixel;
    const [name, metres] = room < longMetres ? [short, shortMetres] : [long, longMetres];
    const length = roundBelow(room / metres);
    return { label: `${number(length)} ${name}`, pixels: (length * metres) / this.camera.metresPerPixel };
  }

  /** For what could single out an incident of a sensitive crime type. */
  keepPrivate(on) {
    this.saver.disabled = Boolean(on);
    this.saver.title = on ? "This is sensitive, so it is for your screen alone" : this.saver.ariaLabel;
  }

  async savePicture() {
    const caption = this.caption();
    const notes = [...(caption.notes ?? []), streetsOn() && creditInWords];
    // For one frame that is never shown: sharper than the screen, and with no legend to avoid.
    if (!this.steered) this.camera.frame(this.scene.bounds, MARGIN);
    this.redraw();
    this.#draw(PICTURE_DENSITY);
    const file = picture(this, { ...caption, notes });
    this.#resize();
    save(await file, "crimeclock-map.png");
  }

  /** Draw the named layers, or all of them, before the next frame. */
  redraw(...names) {
    if (!this.#stale.size) requestAnimationFrame(() => this.#draw());
    for (const name of names.length ? names : Object.keys(this.layers)) this.#stale.add(name);
  }

  #fetchStreets(address) {
    if (address === this.streetsAddress) return;
    Object.assign(this, { streetsAddress: address, streets: null });
    if (address) loadStreets(address).then((streets) => {
      if (address !== this.streetsAddress) return;
      this.streets = streets;
      this.redraw("streets", "lines");
    });
  }

  #labelAt([x, y]) {
    return this.districts?.find(({ box }) => box && x > box[0] && y > box[1] && x < box[2] && y < box[3])?.name;
  }

  #resize() {
    Object.assign(this.camera, { width: this.node.clientWidth, height: this.node.clientHeight });
    if (this.scene && !this.steered) this.frameScene();
    this.redraw();
  }

  #restyle() {
    const settled = this.scaleKey && JSON.parse(this.scaleKey);
    this.scale = settled && new Scale(settled);
    this.legend.hidden = !this.scale;
    if (this.scale) this.legend.replaceChildren(...this.scale.legend());
    this.#resize();
  }

  #draw(density) {
    const stale = [...this.#stale];
    this.#stale.clear();
    const { width, height } = this.camera;
    if (!this.scene || !width || !height) return;
    const painters = { tiles: this.#drawTiles, cells: this.#drawCells, streets: this.#drawStreets, lines: this.#drawLines };
    for (const name of stale) painters[name].call(this, blank(this.layers[name], width, height, density));
  }

  #drawTiles(context) {
    const on = streetsOn();
    this.tiles.ariaPressed = on;
    this.node.classList.toggle("with-streets", on);
    const failed = on && drawTiles(context, this.camera);
    this.tileTrouble.textContent = failed ? "The street map is not answering" : "";
    this.credit.hidden = !on;
  }

  #drawCells(context) {
    if (this.outline.length) {
      const land = pathOf(this.outline, this.camera);
      context.fillStyle = colour("paper");
      if (!streetsOn()) context.fill(land, "evenodd");
      context.clip(land, "evenodd");
    }
    if (!this.values || !this.scale) return;
    if (this.blocks) this.blocks.draw(context, this.camera, this.values, this.scale);
    else {
      this.cells.paint(this.values, this.scale, this.faint);
      this.cells.draw(context, this.camera);
    }
    this.node.dataset.shows = this.blocks ? "blocks" : "cells";
    this.node.dataset.painted = Number(this.node.dataset.painted ?? 0) + 1;
  }

  /** The tiles, when they are on, have streets and names of their own. */
  #drawStreets(context) {
    if (!this.streets || streetsOn()) return;
    if (this.outline.length) context.clip(pathOf(this.outline, this.camera), "evenodd");
    this.streets.draw(context, this.camera, Boolean(this.blocks));
  }

  #drawLines(context) {
    const { camera } = this;
    const labeller = new Labeller(context);
    drawPoints(context, camera, this.points);
    stroke(context, pathOf(this.districts.flatMap(({ rings }) => rings), camera), "ink", 0.7, 0.35);
    stroke(context, pathOf(this.outline, camera), "ink", 1, 0.6);
    this.decorate(context, labeller);
    drawLandmarks(context, camera, this.scene.landmarks, labeller);
    for (const district of this.districts) {
      const places = () => (camera.width > LEAST_LABELLED ? [camera.toScreen(project(district.centre))] : []);
      district.box = labeller.write(district.name, "500 9.5px Inter, sans-serif", places);
    }
    const { offsetLeft: left, offsetTop: top, offsetWidth, offsetHeight } = this.keepClear;
    labeller.taken.push([left, top, left + offsetWidth, top + offsetHeight]);
    const onLand = (pixel) => !this.outline.length || encloses(this.outline, camera.toWorld(pixel));
    this.node.dataset.labels = streetsOn() ? 0 : (this.streets?.label(camera, labeller, onLand) ?? 0);
    const { label, pixels } = this.ruler();
    this.bar.textContent = label;
    this.bar.style.width = `${pixels}px`;
  }
}

/** Clear a canvas, and set it up to be drawn on in CSS pixels. */
export function blank(canvas, width, height, density = devicePixelRatio) {
  canvas.width = Math.round(width * density);
  canvas.height = Math.round(height * density);
  const context = canvas.getContext("2d");
  context.scale(density, density);
  return context;
}
