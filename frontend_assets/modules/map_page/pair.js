// A pinned view beside the live one, and their ratio with the chance that it is real.
import { countLink, el } from "../dom.js";
import { chance, times } from "../numbers.js";
import { chips } from "./inputs.js";
import { RATIOS } from "./layers.js";
import { Panel } from "./panel.js";
import { placesTable, replaceKeepingFocus } from "./places_table.js";
import { drawsProgress, Remote } from "./remote.js";
import { ONLY_RESCALES } from "./stage.js";
import { largest } from "./surface.js";
import { hoursOf, placeQuery, slidingQuery } from "./view.js";
import { dayLabel, hoursLabel, hoursText } from "./words.js";

const SURE = 0.9;
const LEAST_RATIO = 1.1; // to be listed
const LISTED = 6;
const INVITATION = "Now choose another weekday, time, fit or dates. This map will show where the two differ.";
const OPPOSED = "Hour for hour, these records point the other way. The fit also draws on the places and hours around them, so do not rely on its ratio here.";
const MODES = [
  [false, "Numbers", "One rate over the other"],
  [true, "Pattern", "Each place's share of its own map's total, so that only where incidents fall is compared"],
];

const sureness = (higher) => Math.max(higher, 1 - higher);

export class Pair {
  constructor(page) {
    this.page = page;
    [this.ratios, this.totals] = [0, 1].map(() => new Remote(() => page.render()));
    this.pinned = new Panel(page, page.pinned, "pinned");
    this.ratio = new Panel(page, page.live, "ratio");
    this.maps = [this.pinned.map, this.ratio.map];
    // The live map leads: it takes over a move of either other, and hands it on to both.
    const lead = (map) => {
      page.map.follow(map);
      page.map.moved({ steered: map.steered });
    };
    for (const map of this.maps) map.addEventListener("move", () => lead(map));
    page.map.addEventListener("move", () => this.maps.forEach((map) => map.follow(page.map)));

    const onchange = () => this.#keepHours(this.same.checked);
    this.same = el("input", { type: "checkbox", onchange });
    this.source = el("p.note.stage-source");
    const unpin = el("button.button.small", { type: "button", onclick: () => page.set({ pinned: null }) }, "Unpin");
    const choices = el("div.pinned-choices", {}, unpin, el("label.field", {}, this.same, "Same hours"));
    this.pinned.head.append(el("div", {}, this.source, this.pinned.headline), choices);

    this.modes = chips("What is compared", MODES, (pattern) => page.set({ pattern }));
    this.ratio.head.append(el("div", {}, this.modes.node, this.ratio.headline), this.ratio.map.legend);
    this.ratio.subject = () => this.#names().join(" against ");
    this.ratio.reading = (cell) => this.#reading(cell);
    this.body = el("div.pair-body");
    this.node = el("section.pair", { "aria-label": "The two maps compared" }, this.ratio.node, this.body);
  }

  /** Whether the two maps show the same thing, as they do just after pinning. */
  get alike() {
    return this.page.panes.length > 1 && !this.#names()[0];
  }

  /** Two crime types differ so much in number that their patterns are compared first. */
  get pattern() {
    const { view, about, pinned } = this.page;
    return view.pattern ?? about.crimeType !== pinned.source.about.crimeType;
  }

  render() {
    const { view, pinned, panes, about } = this.page;
    this.node.hidden = this.pinned.node.hidden = !view.pinned;
    if (!view.pinned) return;
    this.same.checked = !view.pinned.hours;
    this.pinned.node.classList.toggle("unopened", panes.length < 2);
    if (panes.length < 2) {
      this.pinned.waiting.textContent = pinned.trouble ?? "Opening the pinned view…";
      return (this.node.hidden = true);
    }
    const { source } = pinned;
    this.source.textContent = source.job === this.page.source.job ? source.when : `${source.about.name} · ${source.when}`;
    this.source.title = this.source.textContent;
    this.pinned.showLayer();
    this.modes.show(this.pattern);
    const [live, other] = this.#names();
    this.ratio.lead.textContent = live || "The ratio";
    this.ratio.title.textContent = live && `against ${other.replace("Typical week", "the typical week")}`;
    this.ratio.headline.title = this.ratio.headline.textContent;
    const scale = { title: this.pattern ? "Ratio of shares" : "Ratio of rates", unit: "faint where under 90% sure", ...RATIOS };
    const lack = live ? (panes[0].uncounted ?? pinned.uncounted) : INVITATION;
    const { value, problem, fraction } = lack ? { problem: lack } : this.ratios.get(this.#url("ratio", { pattern: Number(this.pattern) }));
    const frame = (part) => (value ? this.page.source.surface.frame(value, part, view.slot) : null);
    [this.values, this.higher] = [frame(0), frame(1)];
    this.widest = value ? this.#widestGaps() : [];
    this.ratio.numbered = this.widest.map((cell) => this.page.map.cells.point(cell));
    const unsure = this.higher?.map((higher) => sureness(higher) < SURE);
    this.ratio.show(this.values, scale, !value && (problem ?? drawsProgress(fraction)), unsure);

    const totals = lack ? {} : this.totals.get(this.#url("contrast", placeQuery(view)));
    this.body.ariaBusy = !lack && !((value || problem) && (totals.value || totals.problem));
    const sameMap = source.job === this.page.source.job && about.onlyRescales && `${view.days}` !== `${pinned.window.days}`;
    replaceKeepingFocus(this.body, [
      totals.value && this.#summary(totals.value.windows[view.slot]),
      totals.value && this.#records(totals.value),
      totals.problem !== problem && totals.problem && el("div.notice.warning", {}, totals.problem),
      sameMap && el("div.notice.warning", {}, ONLY_RESCALES),
      value && this.#list(),
      ...(totals.value?.notes ?? []).map((note) => el("p.note", {}, note)),
    ]);
  }

  #keepHours(same) {
    const { view, about } = this.page;
    this.page.set({ pinned: { ...view.pinned, hours: same ? null : hoursOf(view, about) } });
  }

  /** The live and the pinned view, each by what sets it apart from the other. */
  #names() {
    const [live, pinned] = this.page.panes.map(({ source: { about, when }, window }) => ({
      type: about.crimeType, period: about.period, name: about.name, when, day: dayLabel(window, about), hours: hoursLabel(window, about),
    }));
    const differs = (key) => live[key] !== pinned[key];
    const twoFits = this.page.source.job !== this.page.pinned.source.job;
    const keys = [...(["type", "period"].some(differs) ? ["type", "period"] : ["name"]), "when", "day", "hours"].filter(differs);
    if (twoFits && !keys.length) return ["This fit", "the pinned fit"];
    return [live, pinned].map((side) => keys.map((key) => side[key]).join(", "));
  }

  #url(route, query) {
    const { view, source, pinned: { source: { job, dates, about }, window } } = this.page;
    return source.url(route, {
      ...slidingQuery(view),
      ...query,
      pin_fit: job,
      pin_revision: about.revision,
      pin_weekdays: window.days.join(),
      ...(view.pinned.hours && { pin_hours: hoursText(window, about, "-") }),
      ...(dates && { pin_from: dates.from, pin_days: dates.days }),
    });
  }

  /** Of the cells that surely differ, those where the difference comes to the most incidents. */
  #widestGaps() {
    const { view, source } = this.page;
    const shares = source.shares(view.district);
    const gaps = source.totals(view).map((count, cell) => {
      const ratio = this.values[cell];
      const clear = sureness(this.higher[cell]) >= SURE && Math.max(ratio, 1 / ratio) >= LEAST_RATIO;
      return clear ? shares[cell] * count * Math.abs(1 - 1 / ratio) : 0;
    });
    return largest(gaps, LISTED).filter((cell) => gaps[cell] > 0);
  }

  #reading(cell) {
    const [ratio, higher] = [this.values[cell], this.higher[cell]];
    if (Number.isNaN(ratio)) return ["Outside the pinned fit's region"];
    return [el("strong", {}, times(ratio)), `, ${chance(sureness(higher))} sure that it is ${higher > 0.5 ? "higher" : "lower"}`];
  }

  #summary({ ratio, low, high, higher }) {
    const { view, source } = this.page;
    const where = source.chosen(view) ?? "The whole region";
    const way = higher > 0.5 ? "higher" : "lower";
    const verdict = sureness(higher) < SURE ? `That may be chance: only ${chance(sureness(higher))} sure` : `${chance(sureness(higher))} sure`;
    return el(
      "p.pair-summary",
      {},
      `${where}: `,
      el("strong", {}, times(ratio)),
      ` the incidents an hour (90% range ${times(low)} to ${times(high)}). ${verdict} that it is ${way}.`,
    );
  }

  /** Both sides' own counts. A fit pools places and hours, so a few records can point the other way. */
  #records({ windows, recorded }) {
    const { slot } = this.page.view;
    const sides = recorded.map((side) => side && { ...side, ...(side.windows[slot] ?? side.windows[0]) });
    if (!sides.some(Boolean)) return null;
    const said = this.#names().map((name, index) => {
      const side = sides[index];
      return [side ? countLink(side.observed, side.cases, side.covers) : "none yet", ` (${name})`];
    });
    const [live, pinned] = sides.map((side) => side && side.observed / side.hours);
    const { higher } = windows[slot];
    const opposed = sides.every(Boolean) && sureness(higher) >= SURE && (live - pinned) * (higher - 0.5) < 0;
    return el("p.pair-records", {}, "Recorded: ", said[0], " and ", said[1], ".", opposed && el("span.caution", {}, ` ${OPPOSED}`));
  }

  #list() {
    const cells = this.widest;
    if (!cells.length) return el("p.note", {}, "No place differs by a tenth or more with 90% certainty.");
    const figures = (cell) => [times(this.values[cell]), chance(sureness(this.higher[cell]))];
    return placesTable(this.page, ["Where they differ most", "Ratio", "Sure"], cells.map((cell) => ({ cell, figures: figures(cell) })));
  }
}
