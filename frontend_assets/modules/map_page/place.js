// The chosen block, street, cell, district or whole region: its curve and its predicted count for the window.
import { unproject } from "../canvas/camera.js";
import { countLink, el } from "../dom.js";
import { area, number } from "../numbers.js";
import { curve } from "./curve.js";
import { dropdown } from "./inputs.js";
import { Remote } from "./remote.js";
import { placeQuery, slidingQuery, timeQuery } from "./view.js";
import { capital, daysLabel, hasHours, hoursLabel, often, weeksLabel } from "./words.js";

const NARROW = { block: "One place", street: "One street", cell: "One square" };
const NOTED_HEAPING = 0.1;
const HEAPING = "Times are often recorded as round hours. The last row allows for that, to match the records.";

const count = ({ mean }) => el("strong", {}, mean < 0.01 ? "<0.01" : number(mean));
const range = ({ low, high }) => `${number(low)} to ${number(high)}`;

export class Place {
  constructor(page) {
    this.page = page;
    [this.remote, this.forecasts, this.misfits] = [0, 1, 2].map(() => new Remote(() => page.config && this.render()));
    this.title = el("h2");
    const choose = (district) => district !== false && page.visit({ district });
    this.choice = dropdown("Area", choose);
    this.body = el("div.place-body");
    this.findings = el("div.place-findings");
    this.node = el("section.place", {}, el("div.side-head", {}, this.title, this.choice.node), this.body, this.findings);
  }

  render() {
    const { view, about, source } = this.page;
    const [, narrow] = Object.entries(NARROW).find(([key]) => view[key] !== null) ?? [];
    this.title.textContent = source.chosen(view) ?? "The whole region";
    this.choice.show(narrow ? false : view.district, [
      [null, "Whole region"],
      ...about.scene.districts.map(({ name }) => [name, name]),
      ...(narrow ? [[false, narrow]] : []),
    ]);
    const query = { ...slidingQuery(view), ...placeQuery(view) };
    const { uncounted } = this.page.live;
    const { value, problem } = uncounted ? { problem: uncounted } : this.remote.get(source.url("place", { ...query, weeks: 1 }));
    // The last answer stays, greyed, so that the panel does not jump while the next one comes.
    this.body.ariaBusy = (!value && !problem) || !source.places;
    if (problem) this.body.replaceChildren(el("div.notice.warning", {}, problem));
    else if (value) this.body.replaceChildren(...this.#describe(value).filter(Boolean));
    this.#showMisfits(value ? this.misfits.get(source.url("misfits", query)) : {});
  }

  /** Where the fit is at odds with its own records, if that touches the figures on screen. */
  #showMisfits({ value, problem }) {
    const { view } = this.page;
    this.findings.ariaBusy = !value && !problem;
    // While the clock runs they would come and go, and the lists below would jump.
    const texts = value && !view.playing ? value.windows[view.slot].map((index) => value.texts[index]) : [];
    const more = el("a", { href: `/model?fit=${this.page.source.job}#misfits` }, texts.length > 1 ? `${texts.length - 1} more on the Model page` : "See the Model page");
    this.findings.replaceChildren(...texts.slice(0, 1).map((text) => el("div.notice.warning", {}, text, " ", more)));
  }

  #whereabouts() {
    const { view: { cell, district }, about, source, map } = this.page;
    if (cell === null) return district === null ? [about.blocks ? "blocks and corners show close up" : "click a square, or a district's name"] : [];
    const [lon, lat] = unproject(map.cells.point(cell));
    return [source.district(cell), `${lat.toFixed(4)}, ${lon.toFixed(4)}`];
  }

  /** A block or a street, at all hours. */
  #walk({ walk: { places, recordedAs, recorded, busiest }, cases }) {
    const { view, about, source: { blocks } } = this.page;
    const facts = [places > 1 && `${number(places)} blocks and corners`, recordedAs && `mostly recorded as ${recordedAs}`];
    const total = el(cases ? "a" : "strong", { href: cases }, `${number(recorded)} recorded`);
    return [
      el("p.note", {}, facts.filter(Boolean).join(" · ")),
      blocks?.suspects.includes(blocks.numbers.get(view.block)) && el("p.caution", {}, blocks.caution),
      el("p.walk-total", {}, total, ` in all, ${about.period}. ${busiest}`),
    ];
  }

  #describe(place) {
    const { view, about, source } = this.page;
    const { heads, rows, note } = (source.dates ? this.#forDates : this.#forPeriod).call(this, place.windows[view.slot], place.cases);
    const cell = (tag, scope) => (text, index) => el(index ? `${tag}.number` : "th", (!index || tag === "th") && { scope }, text);
    const key = (name, text) => el("span", {}, el(`i.${name}`), text);
    const caution = view.cell !== null && source.caution(view.cell);
    const over = view.days.length % 6 === 1 ? source.covered(view) : `${daysLabel(view.days)} of ${source.covered(view)}`;
    return [
      ...(place.walk ? this.#walk(place) : [el("p.note", {}, [area(place.area, about.scene.units), ...this.#whereabouts()].filter(Boolean).join(" · "))]),
      caution && el("p.caution", {}, caution),
      el("h3.of-hours", {}, `By time of day, ${source.dates ? `${daysLabel(view.days).replace("Every", "every")} in ${source.when}` : `over ${over}`}`),
      hasHours(about) && curve(place, view, about.labels),
      el("p.note.curve-key.of-hours", {}, key("mean", "Expected, and its likely range"), !source.dates && key("recorded", "Recorded")),
      el(
        "table.table.forecast",
        {},
        el("thead", {}, el("tr", {}, [capital(hoursLabel(view, about)), ...heads].map(cell("th", "col")))),
        el("tbody", {}, rows.map((row) => el("tr", {}, row.map(cell("td", "row"))))),
      ),
      el("p.note", {}, note, hasHours(about) && ` ${about.hoursNote}`),
    ];
  }

  /** One week's count, and the whole period's beside what was recorded in it. */
  #forPeriod({ observed, covers, predicted: [week], period }, cases) {
    const { view, about, source } = this.page;
    const recorded = countLink(observed, cases, covers);
    const heaped = Math.abs(period.mean / (week.mean * source.weeks(view.days)) - 1) > NOTED_HEAPING && about.heaps;
    return {
      heads: ["Expected", "90% range", "Recorded"],
      rows: [
        [capital(weeksLabel(view.days, 1)), el("strong", {}, often(week.mean, view.days)), range(week), ""],
        [capital(source.covered(view)), count(period), range(period), recorded],
      ],
      note: `${about.period}.${heaped ? ` ${HEAPING}` : ""}`,
    };
  }

  /** The forecast's range takes in the calendar's own swings, so each window is asked for by itself. */
  #forDates({ expected, typical }) {
    const { view, about, source } = this.page;
    const { value, problem } = this.forecasts.atRest(source.url("forecast", { ...timeQuery(view, about), ...placeQuery(view) }), view);
    return {
      heads: ["Expected", "90% range"],
      rows: [
        [source.covered(view), count({ mean: value?.expected ?? expected }), value ? range(value) : "…"],
        ["Typical for the period fitted", number(typical), ""],
      ],
      note: problem ?? value?.notes.filter((note) => !about.notes.includes(note)).join(" "),
    };
  }
}
