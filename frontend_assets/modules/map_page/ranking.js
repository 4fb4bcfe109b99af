// The hot spots of the window, and a plan for it as a shift: of blocks where the fit has them, else of squares.
import { countLink, el } from "../dom.js";
import { area, chance, inColumn, number, percent, tenths } from "../numbers.js";
import { amount, chips, dropdown, FORMATS } from "./inputs.js";
import { placesTable, replaceKeepingFocus } from "./places_table.js";
import { Remote } from "./remote.js";
import { largest } from "./surface.js";
import { budgets, planQuery } from "./view.js";
import { capital, hasHours } from "./words.js";

const HOT_SPOTS = 10;
const MOST_LISTED = 100;

const dashed = (hours) => hours.replace(/(?<=\d)-(?=\d)/g, "–");
const busiest = ({ peak_hours: hours }) => hours && `busiest ${dashed(hours)}`;
const oneIn = (mean) => number(Number((1 / mean).toPrecision(mean > 0.1 ? 1 : 2)));
const aShift = ({ expected, low, high }) =>
  high < 0.5
    ? [`1 in ${oneIn(expected)}`, el("small", {}, `${oneIn(high)} to ${oneIn(low)}`)]
    : [inColumn(expected), el("small", {}, `${inColumn(low)}–${inColumn(high)}`)];

/** A patrol area's squares. The first bears its number. */
const squaresOf = ({ number: rank }, places) =>
  places
    .filter((place) => place.patrol_area === rank)
    .map((place, index) => ({ cell: place.cell, note: busiest(place), rank: index ? null : rank, figures: [aShift(place), chance(place.chance_top)] }));

/** A block's recorded count, in the window or at all times. */
function recordedOn(name, count, about, window) {
  const mapped = JSON.parse(new URL(about.cases, location.href).searchParams.get("area"));
  const area = ["overlap", ["blocks", name, name], mapped];
  if (!window) return countLink(count, about.cases, { area });
  const [hour, minute] = about.labels[window.slot].split(":").map(Number);
  const hours = [0, window.span * about.slotHours].map((later) => (hour + minute / 60 + later) % 24);
  return countLink(count, about.cases, { area, weekdays: window.days, hours });
}

const stopRow = (stop, rank, { about, view }) => ({
  block: stop.name, note: busiest(stop), caution: stop.caution, rank,
  figures: [aShift(stop), [recordedOn(stop.name, stop.observed, about, view), el("small", {}, "of ", recordedOn(stop.name, stop.observed_in_all, about))]],
});

export class Ranking {
  /** In world coordinates: the places that the map numbers, best first, and a plan's lines to draw. */
  points = [];
  outlines = [];

  constructor(page) {
    this.page = page;
    this.remote = new Remote(() => page.render());
    this.tabs = chips("List", [[false, "Hot spots"], [true, "Plan a shift"]], (planning) => this.#open(planning));
    this.size = amount("Size of the plan", (size) => page.set({ planSize: size * this.#budget.each }));
    this.unit = dropdown("Unit of the plan", (planUnit) => page.set({ planUnit, planSize: budgets(page.about)[planUnit].usual }));
    this.sizing = el("span.field", {}, this.size.node, this.unit.node);
    this.body = el("div.ranking-body");
    this.node = el("section.ranking", {}, el("div.side-head", {}, this.tabs.node, this.sizing), this.body);
  }

  get #shift() {
    return hasHours(this.page.about) ? "shift" : "day";
  }

  get #budget() {
    return budgets(this.page.about)[this.page.view.planUnit];
  }

  render() {
    const { view, about, live } = this.page;
    this.node.hidden = Boolean(live.uncounted);
    this.tabs.show(view.planning);
    this.tabs.buttons[1].textContent = `Plan a ${this.#shift}`;
    this.sizing.hidden = !view.planning;
    this.size.show(Number((view.planSize / this.#budget.each).toPrecision(4)));
    this.unit.show(view.planUnit, Object.entries(budgets(about)).map(([unit, { label }]) => [unit, label]));
    this.points = this.outlines = [];
    replaceKeepingFocus(this.body, view.planning ? this.#plan() : about.blocks ? this.#hotBlocks() : this.#hotSquares());
  }

  #open(planning) {
    this.page.set({ planning, ...(planning && this.page.shift()) });
    if (planning) this.node.scrollIntoView({ behavior: "smooth" });
  }

  #hotSquares() {
    const { view, source, map } = this.page;
    const shares = source.shares(view.district);
    const counts = source.totals(view).map((count, cell) => count * shares[cell]);
    const total = counts.reduce((sum, count) => sum + count);
    const cells = largest(counts, HOT_SPOTS).filter((cell) => counts[cell] > 0);
    this.points = cells.map((cell) => map.cells.point(cell));
    this.body.ariaBusy = !source.places;
    const rows = cells.map((cell) => ({ cell, figures: [inColumn(counts[cell]), `${tenths((100 * counts[cell]) / total)}%`] }));
    return [
      placesTable(this.page, ["Place", source.dates ? capital(source.covered(view)) : `In ${source.covered(view)}`, "Share"], rows),
      el("p.note", {}, `Expected incidents, and their share of ${view.district ?? "the whole region"}'s.`),
    ];
  }

  #hotBlocks() {
    const { view, source } = this.page;
    const { blocks } = source;
    this.body.ariaBusy = !source.places;
    if (!blocks) return [el("p.note", {}, source.places ? "The blocks could not be fetched. Reload the page." : "Ranking the blocks…")];
    const [counts, recorded] = [blocks.expected(source.totals(view)), blocks.recorded(view, source.surface.slots)];
    const among = view.street === null ? blocks.districts.get(view.district) : blocks.onStreet(view.street);
    const ranked = among ? new Float64Array(counts.length) : counts.slice();
    among?.forEach((block) => (ranked[block] = counts[block]));
    const suspects = blocks.suspects.filter((block) => ranked[block] > 0);
    for (const block of suspects) ranked[block] = 0;
    const top = largest(ranked, HOT_SPOTS).filter((block) => ranked[block] > 0);
    this.points = top.map((block) => blocks.point(block));
    const row = (block) => ({ block: blocks.names[block], figures: [inColumn(counts[block]), ...(source.dates ? [] : [recordedOn(blocks.names[block], recorded[block], this.page.about, view)])] });
    const apart = suspects.filter((block) => !(counts[block] < counts[top.at(-1)])).map((block) => ({ ...row(block), rank: "!", caution: `Set apart. ${blocks.caution}` }));
    const heads = [view.street === null ? "Block or corner" : "Its busiest places", "Expected", ...(source.dates ? [] : ["Recorded"])];
    return [placesTable(this.page, heads, [...top.map(row), ...apart]), el("p.note", {}, `Incidents${hasHours(this.page.about) ? " in these hours," : ""} over ${source.covered(view)}.`)];
  }

  #plan() {
    const { view, about, source } = this.page;
    const { value: plan, problem } = this.remote.atRest(source.url("plan", planQuery(view, about)), view);
    this.body.ariaBusy = !plan && !problem;
    if (problem) return [el("div.notice.warning", {}, problem)];
    if (!plan) return [el("p.note", {}, view.playing ? "Pause to see the plan." : "Working out the plan…")];
    const { heads, rows, what, total, help } = plan.by_blocks ? this.#runs(plan) : this.#areas(plan);
    const file = ([ending, label]) => el("a.button.small", { href: source.download(`plan.${ending}`, planQuery(view, about)), download: "" }, label);
    return [
      el(
        "p.plan-summary",
        {},
        `${dashed(plan.shift)}${source.dates ? `, ${source.when}` : ""}: these ${what} hold `,
        el("strong", {}, percent(total.incident_share)),
        ` of ${view.district ?? "the region"}'s expected incidents: ${inColumn(total.expected)} a ${this.#shift} (${inColumn(total.low)}–${inColumn(total.high)}).`,
      ),
      placesTable(this.page, heads, rows.slice(0, MOST_LISTED)),
      el("p.note", {}, help, rows.length > MOST_LISTED && ` The first ${MOST_LISTED} rows are shown; the file has them all.`),
      ...plan.notes.map((note) => el("p.note", {}, note)),
      el("p.note.plan-files", {}, "Download the plan:", Object.entries(FORMATS).map(file)),
    ];
  }

  #areas(plan) {
    const { map: { cells }, about } = this.page;
    this.points = plan.areas.map((each) => cells.point(each.cells[0]));
    this.outlines = plan.areas.flatMap((each) => cells.edges(each.cells));
    return {
      heads: ["Patrol area", `A ${this.#shift}`, "Sure"],
      rows: plan.areas.flatMap((each) => squaresOf(each, plan.places)),
      what: `${area(plan.area_km2, about.scene.units)}, ${percent(plan.area_share)} of the ground,`,
      total: plan,
      help: "Squares that touch make one patrol area. Counts are those expected, with their 90% range. “Sure” is the chance that a square truly belongs on this list.",
    };
  }

  #runs(plan) {
    const { source: { blocks }, about } = this.page;
    const stops = new Map(plan.blocks.map((stop) => [stop.block, stop]));
    const listed = plan.runs.flatMap((run) => run.blocks);
    if (blocks) {
      this.points = plan.runs.map((run) => blocks.point(run.blocks[0]));
      this.outlines = blocks.layer.lines(listed);
    }
    const { length_km: km } = plan.on_blocks;
    const { long, long_metres: metres } = about.scene.units;
    return {
      heads: ["Walk in this order", `A ${this.#shift}`, "Recorded"],
      rows: [
        ...plan.runs.flatMap((run) => run.blocks.map((block, index) => stopRow(stops.get(block), index ? null : run.number, this.page))),
        ...plan.blocks.filter(({ rank }) => !rank).map((stop) => stopRow({ ...stop, caution: `Set apart. ${stop.caution}` }, "!", this.page)),
      ],
      what: `${number(listed.length)} places${km ? `, ${tenths((1000 * km) / metres)} ${long} of street,` : ""}`,
      total: plan.on_blocks,
      help: `Each number is a run that one patrol can walk. Expected counts have their 90% range. Recorded: ${hasHours(about) ? "in this shift" : "on such days"}, and in all, ${about.period}.`,
    };
  }
}
