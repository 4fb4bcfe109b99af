// The day as small maps, on the large map's scale. Clicking one shows its hours.
import { Camera } from "../canvas/camera.js";
import { Cells } from "../canvas/cells.js";
import { blank } from "../canvas/map.js";
import { Scale } from "../canvas/scale.js";
import { pathOf, stroke } from "../canvas/shapes.js";
import { el, theme } from "../dom.js";
import { LAYERS } from "./layers.js";
import { hoursLabel } from "./words.js";

const SIDE = 140;

export class Multiples {
  constructor(page) {
    this.page = page;
    this.caption = el("p.note");
    this.grid = el("div.multiples-grid");
    const keys = el("p.note.time-keys", {}, "← → time   ↑ ↓ day   space plays");
    this.node = el("section.multiples.extra.of-hours", {}, el("h2", {}, "Through the day"), this.caption, this.grid, keys);
  }

  render() {
    const { view, source, live } = this.page;
    this.node.hidden = Boolean(view.pinned);
    if (!this.node.checkVisibility()) return;
    const shown = LAYERS[view.layer];
    const layer = shown.inSmall && !shown.lack?.(live) ? shown : LAYERS.rate;
    const key = [layer.label, view.days, view.linear, theme()].join();
    if (key !== this.key || source !== this.source) this.#draw(layer);
    Object.assign(this, { key, source });
    [...this.grid.children].forEach((button, index) => {
      button.ariaCurrent = Math.floor(view.slot / this.span) === index;
    });
  }

  #draw(layer) {
    const { view, about, source, map, live } = this.page;
    const { surface } = source;
    const count = [8, 6, 5, 4, 3].find((panels) => surface.slots % panels === 0) ?? 1;
    const span = (this.span = surface.slots / count);
    const camera = new Camera(SIDE, SIDE);
    camera.frame(about.scene.bounds, 2);
    const land = pathOf(map.outline, camera);
    const cells = new Cells(about.scene.grid);
    const scale = new Scale(layer.scale(live));
    this.caption.textContent = layer.inSmall ?? "Expected incidents";

    const panel = (_, index) => {
      const window = { days: view.days, slot: index * span, span };
      const canvas = el("canvas");
      const context = blank(canvas, SIDE, SIDE);
      context.save();
      context.clip(land, "evenodd");
      cells.paint(layer.values({ source, window }), scale);
      cells.draw(context, camera);
      context.restore();
      stroke(context, land, "ink", 0.8, 0.35);
      const onclick = () => this.page.set({ slot: window.slot, span });
      return el("button", { type: "button", onclick }, canvas, hoursLabel(window, about));
    };
    this.grid.replaceChildren(...Array.from({ length: count }, panel));
  }
}
