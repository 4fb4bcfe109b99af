// A map with a headline, on which places can be chosen. The live, pinned and ratio maps are all one.
import { BlockLayer, linesOf, ring } from "../canvas/blocks.js";
import { CanvasMap } from "../canvas/map.js";
import { drawNumbers, emphasise, pathOf } from "../canvas/shapes.js";
import { el } from "../dom.js";
import { number } from "../numbers.js";
import { LAYERS, sharedScale } from "./layers.js";
import { dayLabel, hoursLabel, often, windowLabel } from "./words.js";

export class Panel {
  /** In world coordinates: places to number, best first, and lines to draw. */
  numbered = [];
  outlines = [];

  constructor(page, pane, name) {
    Object.assign(this, { page, pane });
    this.node = el(`div.panel.${name}`);
    const map = (this.map = new CanvasMap(this.node));
    this.lead = el("span");
    this.title = el("strong");
    this.headline = el("h2", {}, this.lead, " ", this.title);
    this.waiting = el("p.stage-waiting", { role: "status" });
    this.head = map.keepClear = el("div.stage-head");
    this.node.append(this.head, this.waiting);
    map.decorate = (context, labeller) => this.#mark(context, labeller);
    map.describe = (cell, label) => (label ? [`Click to choose ${label}`] : this.#describe(cell));
    map.caption = () => {
      const { about, dates, when } = pane.source;
      return { title: about.name, subtitle: `${this.subject()} · ${dates ? when : about.period}`, notes: about.notes };
    };
    map.addEventListener("pick", ({ detail }) => this.#pick(detail));
  }

  subject() {
    return windowLabel(this.pane.window, this.pane.source.about);
  }

  /** What the tip says of a cell, under its name. */
  reading(cell) {
    const { values, scale } = this.map;
    return [el("strong", {}, Number.isNaN(values[cell]) ? number(0) : scale.format(values[cell])), ` ${scale.unit}`];
  }

  /** Show the pane's window in the page's layer, on the scale that all panes share. */
  showLayer() {
    const { page, pane } = this;
    const layer = LAYERS[page.view.layer];
    const blocks = !pane.uncounted && this.blocksShown?.(layer);
    const values = pane.uncounted ? null : (blocks || layer).values(pane);
    this.lead.textContent = dayLabel(pane.window, pane.source.about);
    this.title.textContent = hoursLabel(pane.window, pane.source.about);
    const waiting = !values && (pane.uncounted || layer.lack?.(pane) || pane.spreadStatus);
    this.map.blocks = blocks ? pane.source.blocks.layer : null;
    this.show(values, sharedScale(blocks || layer, page.panes), pane.loading ? "Working out the forecast…" : waiting);
  }

  show(values, scale, waiting, faint) {
    const { map, page: { view }, pane: { source } } = this;
    if (map.scene !== source.about.scene) map.setScene(source.about.scene);
    this.waiting.textContent = waiting || "";
    map.setValues(values, scale, faint);
    map.keepPrivate(source.about.sensitive && view.layer === "observed");
    const marked = [view.cell, view.block, view.street, view.district, this.outlines.length, view.playing || this.numbered, Boolean(source.places)].join();
    if (marked !== this.marked) map.redraw("lines");
    this.marked = marked;
  }

  /** Cells are chosen on the live fit's grid, whichever map is clicked. */
  #pick({ world, label, block }) {
    const { page } = this;
    const { view } = page;
    const cell = page.map.cells.at(world);
    const known = page.map.districts.some(({ name }) => name === label);
    if (known) page.set({ district: label === view.district ? null : label });
    else if (this.map.blocks) page.set({ block: block < 0 || page.source.blocks.names[block] === view.block ? null : page.source.blocks.names[block] });
    else page.set({ cell: cell < 0 || cell === view.cell ? null : cell });
  }

  #describe(cell) {
    const { source } = this.pane;
    if (!this.map.values) return null;
    if (this.map.blocks) return [el("div.note", {}, source.blocks.names[cell]), ...this.reading(cell)];
    const caution = source.caution(cell);
    return [
      el("div.note", {}, [source.name(cell), source.district(cell)].filter(Boolean).join(" · ")),
      ...this.reading(cell),
      ...this.#howOften(cell),
      ...(caution ? [el("div.caution", {}, caution)] : []),
    ];
  }

  #howOften(cell) {
    const { source, window } = this.pane;
    if (this.page.view.layer !== "rate" || this.page.view.pinned) return [];
    const mean = this.map.values[cell] * source.surface.area[cell] * source.about.slotHours * window.span * window.days.length;
    return [el("div", {}, `${often(mean, window.days)}${mean < 0.5 ? "" : " a week"} in this square`)];
  }

  #mark(context, labeller) {
    const { view, map: { cells, districts } } = this.page;
    const { camera } = this.map;
    const outline = (rings, width) => emphasise(context, pathOf(rings, camera), width);
    if (view.district !== null) outline(districts.find(({ name }) => name === view.district).rings, 1.8);
    const [half, radius] = BlockLayer.sizes(camera);
    // Close up, a line is ringed, so that its own colour still shows.
    const mark = (lines, width) => (this.map.blocks ? ring(context, camera, lines, half, radius, width) : emphasise(context, linesOf(lines, camera, 2), width));
    mark(this.outlines, 1.2);
    mark(this.page.source.blocks?.chosen(view) ?? [], 2.2);
    if (view.cell !== null) outline([cells.ring(view.cell)], 2.2);
    if (!view.playing) drawNumbers(context, this.numbered.map((point) => camera.toScreen(point).map((value, axis) => value + (this.map.blocks ? [11, -11][axis] : 0))), labeller);
  }
}
