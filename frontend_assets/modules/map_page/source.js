// One fit as the page holds it: for its typical week, or for some dates.
import { unpack } from "../numbers.js";
import { Blocks } from "./blocks.js";
import { request } from "./remote.js";
import { Surface } from "./surface.js";
import { brief, datesLabel, daysAfter, EVERY_DAY, weekdayOf, weeksLabel } from "./words.js";

const address = (job, route, query) => `/api/fits/${job}/${route}?${new URLSearchParams(query)}`;

export class Source {
  /** `config` is { job, revision }; `dates` is { from, days } or null. `held` may lend its parts. */
  static async open({ job, revision = "" }, dates, held) {
    const sibling = held?.job === job && held.about.revision === revision ? held : null;
    const [about, rates] = await Promise.all([
      sibling?.about ?? request(address(job, "about", { names: "later", revision })),
      request(address(job, "rates", { ...dates, revision })),
    ]);
    return new Source(job, about, dates, new Surface(about, rates), sibling?.naming);
  }

  constructor(job, about, dates, surface, naming) {
    Object.assign(this, { job, about, dates, surface });
    // Names come after the first paint. Without them the cells go by their numbers.
    const ask = (route) => request(address(job, route, { revision: about.revision }));
    const blocks = () => about.blocks && ask("blocks").then((given) => new Blocks(given)).catch(() => null);
    this.naming = naming ?? Promise.all([ask("names").catch(() => ({})), blocks()]);
    this.named = this.naming.then(([places, blocks]) => Object.assign(this, { places, blocks }));
  }

  url(route, query) {
    return address(this.job, route, { ...query, ...this.dates, revision: this.about.revision });
  }

  download(file, query) {
    return `/download/fit/${this.job}/${file}?${new URLSearchParams({ ...query, ...this.dates })}`;
  }

  /** Whether this is the fit `job` for these dates. */
  is(job, dates) {
    return job === this.job && dates?.from === this.dates?.from && dates?.days === this.dates?.days;
  }

  get when() {
    return this.dates ? datesLabel(this.dates) : "Typical week";
  }

  name(cell) {
    return this.places ? (this.places.names?.[cell] ?? `Cell ${cell}`) : "…";
  }

  /** What a view has chosen, or null for the whole region. */
  chosen({ block, street, cell, district }) {
    return block ?? street ?? (cell === null ? district : this.name(cell));
  }

  /** Its district, unless its name says so already. */
  district(cell) {
    const district = this.places?.cellDistricts?.[cell];
    return district && !this.name(cell).includes(district) ? district : null;
  }

  caution(cell) {
    return this.places?.cautions?.[cell];
  }

  /** The share of each cell's incidents that lie in a district, or in the region if it is null. A district has none until the names come. */
  shares(district) {
    const shares = new Float32Array(this.surface.size).fill(district === null);
    const known = this.places?.districts?.find(({ name }) => name === district);
    if (known) {
      const values = unpack(known.shares);
      unpack(known.cells, Int32Array).forEach((cell, index) => (shares[cell] = values[index]));
    }
    return shares;
  }

  /** How often a weekday comes round in the dates, or else in the fitted period. */
  times(day) {
    if (!this.dates) return this.about.weeks[day];
    return Math.ceil((this.dates.days - this.#until(day)) / 7) || 0;
  }

  #until(day) {
    return (day - weekdayOf(this.dates.from) + 7) % 7;
  }

  get weekdays() {
    return EVERY_DAY.filter((day) => !this.dates || this.times(day));
  }

  weeks(days) {
    return days.reduce((sum, day) => sum + this.times(day), 0) / days.length;
  }

  /** What `totals` covers: "418 Fridays", "52 weeks", "Fri 4 Jan" or "8 days". */
  covered({ days }) {
    const weeks = Math.max(1, Math.round(this.weeks(days)));
    if (!this.dates || (days.length === 1 && weeks > 1)) return weeksLabel(days, weeks);
    if (days.length > 1) return `${Math.round(this.weeks(days) * days.length)} days`;
    const from = daysAfter(this.dates.from, this.#until(days[0]));
    return `${brief(days[0])} ${datesLabel({ from, days: 1 }).replace(/ \d+$/, "")}`;
  }

  /** Each cell's expected incidents in a window, over the dates or the whole fitted period. */
  totals(window) {
    const weeks = this.weeks(window.days);
    return this.surface.expected(window, (day) => (this.dates ? this.times(day) : weeks));
  }
}
