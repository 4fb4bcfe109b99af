// The large map, its headline, and what is marked on it.
import { CanvasMap } from "../canvas/map.js";
import { emphasise, pathOf } from "../canvas/shapes.js";
import { colour, el } from "../dom.js";
import { number } from "../numbers.js";
import { amount, chips } from "./inputs.js";
import { LAYERS } from "./layers.js";
import { dayLabel, hoursLabel, windowLabel } from "./view.js";

const MOST_NUMBERED = 20;
const PIN = 8;

export class Stage {
  constructor(page) {
    this.page = page;
    this.node = el("div.stage");
    const map = (this.map = new CanvasMap(this.node));
    this.day = el("span");
    this.hours = el("strong");
    this.help = el("p.note");
    this.waiting = el("p.stage-waiting", { role: "status" });
    this.scales = chips("Colour scale", [[false, "Log"], [true, "Linear"]], (linear) => page.set({ linear }));
    this.threshold = amount("Threshold", (threshold) => page.set({ threshold }));
    this.above = el("label.field", {}, "Threshold", this.threshold.node);
    const headline = el("h2", {}, this.day, " ", this.hours);
    const options = el("div.stage-options", {}, this.scales.node, this.above);
    map.keepClear = el("div.stage-head", {}, headline, map.legend, options, this.help);
    this.node.append(map.keepClear, this.waiting);
    map.decorate = (context, labeller) => this.#mark(context, labeller);
    map.describe = (cell, label) => (label ? [`Click to choose ${label}`] : this.#describe(cell));
    map.caption = () => ({
      title: page.config.name,
      subtitle: `${windowLabel(page.view, page.about)} · ${page.about.period}`,
      notes: page.about.notes,
    });
    map.addEventListener("pick", ({ detail: { cell, label } }) => {
      const { view } = page;
      if (label) page.set({ district: label === view.district ? null : label, cell: null, playing: false });
      else page.set({ cell: cell < 0 || cell === view.cell ? null : cell, playing: false });
    });
    map.addEventListener("move", () => {
      page.view.camera = map.steered ? map.camera.view : null;
      page.remember();
    });
  }

  render() {
    const { page } = this;
    const { view, about } = page;
    const layer = LAYERS[view.layer];
    this.day.textContent = dayLabel(view, about);
    this.hours.textContent = hoursLabel(view, about);
    this.help.textContent = layer.help(page);
    this.scales.show(view.linear);
    this.scales.node.hidden = view.layer !== "rate" && view.layer !== "observed";
    this.threshold.show(page.threshold);
    this.above.hidden = view.layer !== "chance";
    const values = layer.values(page);
    this.waiting.textContent = values ? "" : (page.spreadProblem ?? "Going through the posterior draws…");
    this.map.setValues(values, layer.scale(page));
    const marked = [view.cell, view.district, view.planning, view.playing || page.ranking.cells].join();
    if (marked !== this.marked) this.map.redraw("lines");
    this.marked = marked;
  }

  #describe(cell) {
    const { values, scale } = this.map;
    if (!values) return null;
    const where = [`Cell ${cell}`, this.page.about.cellDistricts[cell]].filter(Boolean).join(" · ");
    const value = Number.isNaN(values[cell]) ? number(0) : scale.format(values[cell]);
    return [el("div.note", {}, where), el("strong", {}, value), ` ${scale.unit}`];
  }

  #mark(context, labeller) {
    const { view, ranking } = this.page;
    const { camera, cells, districts } = this.map;
    const outline = (rings, width) => emphasise(context, pathOf(rings, camera), width);
    if (view.district !== null) outline(districts.find(({ name }) => name === view.district).rings, 1.8);
    if (view.planning) outline(ranking.cells.map((cell) => cells.ring(cell)), 1);
    if (view.cell !== null) outline([cells.ring(view.cell)], 2.2);
    if (view.playing) return;
    Object.assign(context, { font: "600 10px Inter, sans-serif", textAlign: "center", textBaseline: "middle" });
    ranking.cells.slice(0, MOST_NUMBERED).forEach((cell, rank) => {
      const [x, y] = camera.toScreen(cells.point(cell));
      if (!labeller.reserve([x, y], 2 * PIN, 2 * PIN)) return;
      context.beginPath();
      context.arc(x, y, PIN, 0, 2 * Math.PI);
      context.fillStyle = colour("card");
      context.fill();
      context.fillStyle = colour("ink");
      context.fillText(rank + 1, x, y + 0.5);
    });
  }
}
