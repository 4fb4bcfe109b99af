// The hot spots of the window, and a plan for it as a shift.
import { el } from "../dom.js";
import { chance, inColumn, number, percent, tenths } from "../numbers.js";
import { amount, chips, dropdown } from "./inputs.js";
import { placesTable, replaceKeepingFocus } from "./places_table.js";
import { Remote } from "./remote.js";
import { largest } from "./surface.js";
import { planQuery } from "./view.js";
import { capital } from "./words.js";

const HOT_SPOTS = 10;
const MOST_LISTED = 100;
const UNITS = [["cells", "cells"], ["area_km2", "km²"]];

const dashed = (hours) => hours.replace(/(?<=\d)-(?=\d)/g, "–");

/** A row for a patrol area and, if it has several cells, one under it for each. */
function rowsOf(area, places) {
  const figures = ({ expected, low, high, chance_top: top }) => [
    [inColumn(expected), el("small", {}, `${inColumn(low)}–${inColumn(high)}`)],
    top === undefined ? "" : chance(top),
  ];
  const own = places.filter((place) => place.patrol_area === area.number);
  const rows = own.map((place) => ({ cell: place.cell, figures: figures(place), note: null, rank: null }));
  const busiest = `busiest ${dashed(area.peak_hours)}`;
  if (own.length === 1) return [{ ...rows[0], note: busiest, rank: area.number }];
  const whole = { cell: area.cells[0], name: area.name, note: `${own.length} cells, ${busiest}`, caution: null, rank: area.number, figures: figures(area) };
  return [whole, ...rows];
}

export class Ranking {
  /** The cells listed, best first, which the map numbers; and a plan's patrol areas, which it outlines. */
  cells = [];
  outlined = [];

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
    const { view, live } = this.page;
    this.node.hidden = Boolean(live.uncounted);
    this.tabs.show(view.planning);
    this.sizing.hidden = !view.planning;
    this.size.show(view.planSize);
    this.unit.show(view.planUnit, UNITS);
    replaceKeepingFocus(this.body, view.planning ? this.#plan() : this.#hotSpots());
  }

  #open(planning) {
    this.page.set({ planning, ...(planning && this.page.shift()) });
    if (planning) this.node.scrollIntoView({ behavior: "smooth" });
  }

  #hotSpots() {
    const { view, source } = this.page;
    const shares = source.shares(view.district);
    const counts = source.totals(view).map((count, cell) => count * shares[cell]);
    const total = counts.reduce((sum, count) => sum + count);
    this.cells = largest(counts, HOT_SPOTS).filter((cell) => counts[cell] > 0);
    this.body.ariaBusy = !source.places;
    const rows = this.cells.map((cell) => ({ cell, figures: [inColumn(counts[cell]), `${tenths((100 * counts[cell]) / total)}%`] }));
    return [
      placesTable(this.page, ["Place", source.dates ? capital(source.covered(view)) : `In ${source.covered(view)}`, "Share"], rows),
      el("p.note", {}, `Expected incidents, and their share of ${view.district ?? "the whole region"}'s.`),
    ];
  }

  #plan() {
    const { view, about, source } = this.page;
    const { value: plan, problem } = this.remote.atRest(source.url("plan", planQuery(view, about)), view);
    this.cells = plan?.areas.map(({ cells }) => cells[0]) ?? [];
    this.outlined = plan?.areas.map(({ cells }) => cells) ?? [];
    this.body.ariaBusy = !plan && !problem;
    if (problem) return [el("div.notice.warning", {}, problem)];
    if (!plan) return [el("p.note", {}, view.playing ? "Pause to see the plan." : "Working out the plan…")];
    const rows = plan.areas.flatMap((area) => rowsOf(area, plan.places));
    const whole = view.district ?? "the region";
    return [
      el(
        "p.plan-summary",
        {},
        `${dashed(plan.shift)}${source.dates ? `, ${source.when}` : ""}: these ${number(plan.area_km2)} km², ${percent(plan.area_share)} of ${whole}, hold `,
        el("strong", {}, percent(plan.incident_share)),
        ` of its expected incidents: ${inColumn(plan.expected)} a shift (${inColumn(plan.low)}–${inColumn(plan.high)}).`,
      ),
      placesTable(this.page, ["Patrol area", "A shift", "Sure"], rows.slice(0, MOST_LISTED)),
      el(
        "p.note",
        {},
        "Cells that touch make one patrol area. Counts are those expected, with their 90% range. “Sure” is the chance that a cell truly belongs on this list.",
        rows.length > MOST_LISTED && ` The first ${MOST_LISTED} rows are shown; the file has them all.`,
      ),
      ...plan.notes.map((note) => el("p.note", {}, note)),
      el("a.button.small", { href: source.download("plan.csv", planQuery(view, about)), download: "" }, "Download the plan (CSV)"),
    ];
  }
}
