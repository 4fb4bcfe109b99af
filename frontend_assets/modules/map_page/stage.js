// The large map, and the choices that sit on it.
import { el } from "../dom.js";
import { CLOSE } from "./blocks.js";
import { Dates } from "./dates.js";
import { amount, chips } from "./inputs.js";
import { LAYERS } from "./layers.js";
import { Panel } from "./panel.js";
import { Search } from "./search.js";

const MOST_NUMBERED = 20;
export const ONLY_RESCALES = "In this fit, weekdays only rescale one map. A new street-scale fit gives each day its own.";

export class Stage extends Panel {
  constructor(page) {
    super(page, page.live, "stage");
    const { map } = this;
    this.dates = new Dates(page);
    this.help = el("p.note.stage-help");
    this.rescales = el("p.note.stage-rescales", {}, ONLY_RESCALES);
    this.scales = chips("Colour scale", [[false, "Log"], [true, "Linear"]], (linear) => page.set({ linear }));
    this.scales.node.classList.add("extra");
    this.threshold = amount("Threshold", (threshold) => page.set({ threshold }));
    this.above = el("label.field", {}, "Threshold", this.threshold.node);
    const options = el("div.stage-options", {}, this.scales.node, this.above);
    const heading = el("div", {}, this.dates.node, this.headline);
    this.head.append(heading, map.legend, options, new Search(page).node, this.help, this.rescales);
    this.node.append(this.dates.trouble);
    map.addEventListener("move", () => {
      page.view.camera = map.steered ? map.camera.view : null;
      page.remember();
      if (page.config && Boolean(map.blocks) !== Boolean(this.blocksShown(LAYERS[page.view.layer]))) this.render();
    });
  }

  /** How the layer is shown by block, if it can be and the map is close enough, or is of one street. */
  blocksShown({ byBlock }) {
    const { view, source } = this.page;
    return source.blocks && !view.pinned && (view.street !== null || this.map.camera.metresPerPixel < CLOSE) ? byBlock : null;
  }

  render() {
    const { view, about, live, ranking } = this.page;
    this.dates.render();
    this.help.textContent = LAYERS[view.layer].help(live);
    this.rescales.hidden = !about.onlyRescales;
    this.scales.show(view.linear);
    this.scales.node.hidden = view.layer !== "rate" && view.layer !== "observed";
    this.threshold.show(live.threshold);
    this.above.hidden = view.layer !== "chance";
    // In a pair the numbers on screen are those of the list beside the ratio.
    this.numbered = view.pinned && !view.planning ? [] : ranking.points.slice(0, MOST_NUMBERED);
    this.outlines = ranking.outlines;
    this.showLayer();
  }
}
