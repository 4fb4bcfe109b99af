// The hot spots of the window, and a plan for it as a shift.
import { el } from "../dom.js";
import { chance, inColumn, number, percent, tenths } from "../numbers.js";
import { amount, chips, dropdown } from "./inputs.js";
import { Remote } from "./remote.js";
import { largest } from "./surface.js";
import { planQuery, weekName, YEAR } from "./view.js";

const HOT_SPOTS = 10;
const MOST_LISTED = 100;
const SHIFT_HOURS = 8;
const REST_MS = 300;
const UNITS = [["cells", "cells"], ["area_km2", "km²"]];

export class Ranking {
  /** The cells listed, best first; the map numbers them. */
  cells = [];

  constructor(page) {
    this.page = page;
    this.remote = new Remote(() => page.render());
    this.tabs = chips("List", [[false, "Hot spots"], [true, "Plan a shift"]], (planning) => this.#open(planning));
    this.size = amount("Size of the plan", (planSize) => page.set({ planSize }));
    this.unit = dropdown("Unit of the plan", (planUnit) => page.set({ planUnit, planSize: planUnit === "cells" ? 10 : 1 }));
    this.sizing = el("span.field", {}, this.size.node, this.unit.node);
    this.body = el("div.ranking-body");
    this.node = el("section.ranking", {}, el("div.side-head", {}, this.tabs.node, this.sizing), this.body);
  }

  render() {
    const { view } = this.page;
    this.tabs.show(view.planning);
    this.sizing.hidden = !view.planning;
    this.size.show(view.planSize);
    this.unit.show(view.planUnit, UNITS);
    const focused = this.body.contains(document.activeElement) && document.activeElement.dataset.cell;
    clearTimeout(this.resting);
    if (view.planning) this.#showPlan();
    else this.#showHotSpots();
    if (focused) this.body.querySelector(`[data-cell="${focused}"]`)?.focus();
  }

  #open(planning) {
    const { view, about } = this.page;
    const span = planning && view.span === 1 ? Math.ceil(SHIFT_HOURS / about.slotHours) : view.span;
    this.page.set({ planning, span, playing: false });
  }

  #showHotSpots() {
    const { view, about, surface } = this.page;
    const hours = surface.hoursIn(view);
    const inArea = (cell) => view.district === null || about.cellDistricts[cell] === view.district;
    const counts = surface.rate(view).map((rate, cell) => inArea(cell) * rate * surface.area[cell] * hours);
    const total = counts.reduce((sum, count) => sum + count);
    this.cells = largest(counts, HOT_SPOTS).filter(inArea);
    this.body.ariaBusy = false;
    const figures = (cell) => [inColumn(YEAR * counts[cell]), `${tenths((100 * counts[cell]) / total)}%`];
    this.body.replaceChildren(this.#table([`In ${YEAR} ${weekName(view)}s`, "Share"], this.cells.map(figures)));
  }

  #showPlan() {
    const { view, about } = this.page;
    const url = this.page.url("plan", planQuery(view, about));
    const { value: plan, problem } = this.remote.answers.get(url) ?? {};
    this.cells = plan?.places.map(({ cell }) => cell) ?? [];
    this.body.ariaBusy = !plan && !problem;
    if (problem) return this.body.replaceChildren(el("div.notice.warning", {}, problem));
    if (!plan) {
      // A plan takes the server a moment, so it is asked for only when the slider comes to rest.
      if (!view.playing) this.resting = setTimeout(() => this.remote.get(url), REST_MS);
      return this.body.replaceChildren(el("p.note", {}, view.playing ? "Pause to see the plan." : "Working out the plan…"));
    }
    const figures = ({ expected, low, high, chance_top: top, peak_hours: peak }) => [
      [inColumn(expected), el("small", {}, `${inColumn(low)}–${inColumn(high)}`)],
      peak.replace("-", "–"),
      chance(top),
    ];
    const listed = plan.places.slice(0, MOST_LISTED);
    const href = this.page.download("plan.csv", planQuery(view, about));
    this.body.replaceChildren(
      el(
        "p.plan-summary",
        {},
        `${plan.shift.replace(/(?<=\d)-(?=\d)/, "–")}: these ${number(plan.area_km2)} km², ${percent(plan.area_share)} of the area, hold `,
        el("strong", {}, percent(plan.incident_share)),
        ` of the expected incidents: ${inColumn(plan.expected)} a shift (${inColumn(plan.low)}–${inColumn(plan.high)}).`,
      ),
      this.#table(["Each shift", "Busiest", "Sure"], listed.map(figures)),
      el(
        "p.note",
        {},
        "Counts are those expected, with their 90% range. “Sure” is the chance that a cell truly belongs on this list.",
        listed.length < plan.places.length && ` The first ${MOST_LISTED} are shown; the file has them all.`,
      ),
      ...plan.notes.map((note) => el("p.note", {}, note)),
      el("a.button.small", { href, download: "" }, "Download the plan (CSV)"),
    );
  }

  #table(heads, rows) {
    const { about, view } = this.page;
    const row = (figures, rank) => {
      const cell = this.cells[rank];
      const name = about.cellDistricts[cell];
      const onclick = () => this.page.set({ cell, playing: false });
      const label = el("span", {}, `Cell ${cell}`, name && el("small", {}, name));
      const choose = el("button", { type: "button", "data-cell": cell, "aria-pressed": `${cell === view.cell}`, onclick }, el("b", {}, rank + 1), label);
      return el("tr", {}, el("th", { scope: "row" }, choose), figures.map((figure) => el("td.number", {}, figure)));
    };
    const head = el("tr", {}, el("th", { scope: "col" }, "Place"), heads.map((text) => el("th.number", { scope: "col" }, text)));
    return el("table.table.ranks", {}, el("thead", {}, head), el("tbody", {}, rows.map(row)));
  }
}
