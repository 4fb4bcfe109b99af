// From a value to a colour, and the legend that says so.
import { el, settings, theme } from "../dom.js";
import { chance, number, percent, roundBelow, times } from "../numbers.js";

const STEPS = 256;
const ROOM = 26; // characters of ticks that fit under a ramp
const FORMATS = { number, count: number, percent, chance, times: (value) => `${number(value)}×` };
const ratioTick = (value) => ({ 0.25: "¼×", 0.5: "½×" })[value] ?? times(value);
const tables = new Map();

function lookupTable(ramp) {
  const key = `${theme()} ${ramp}`;
  if (!tables.has(key)) {
    const context = new OffscreenCanvas(STEPS, 1).getContext("2d");
    context.fillStyle = gradient(context, ramp, 0, STEPS);
    context.fillRect(0, 0, STEPS, 1);
    tables.set(key, new Uint32Array(context.getImageData(0, 0, STEPS, 1).data.buffer));
  }
  return tables.get(key);
}

export function gradient(context, ramp, left, right) {
  const stops = settings.ramps[theme()][ramp];
  const fill = context.createLinearGradient(left, 0, right, 0);
  stops.forEach((stop, index) => fill.addColorStop(index / (stops.length - 1), stop));
  return fill;
}

/** Made afresh when the theme changes. A value that is not a number is left blank. */
export class Scale {
  constructor({ title, unit = "", low, high, log = false, ramp = "rate", format = "number" }) {
    Object.assign(this, { title, unit, low, high, log, ramp });
    this.format = FORMATS[format];
    this.tickFormat = { chance: percent, times: ratioTick }[format] ?? this.format;
    this.whole = format === "count";
    this.warp = log ? Math.log : (value) => value;
    this.start = this.warp(low);
    this.span = this.warp(high) - this.start || 1;
    this.table = lookupTable(ramp);
  }

  position(value) {
    return (this.warp(value) - this.start) / this.span;
  }

  pixel(value) {
    const step = Math.round((STEPS - 1) * this.position(value));
    return Number.isNaN(step) ? 0 : this.table[Math.max(0, Math.min(STEPS - 1, step))];
  }

  /** Round values whose labels differ, and have room. */
  ticks() {
    let ticks = this.#roundValues().filter((value) => !this.whole || Number.isInteger(value));
    const labels = () => ticks.map(this.tickFormat);
    // Of values that read alike, the one kept is that which its label is nearest to.
    const error = (value) => Math.abs(value - Number(value.toPrecision(2)));
    ticks = [...Map.groupBy(ticks, this.tickFormat).values()].map((alike) => alike.sort((a, b) => error(a) - error(b))[0]);
    while (ticks.length > 2 && labels().join(" ").length > ROOM) ticks = ticks.filter((_, index) => index % 2 === 0);
    return ticks;
  }

  #roundValues() {
    const inside = (value) => Math.abs(this.position(value) - 0.5) <= 0.5 + 1e-6;
    const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
    if (!(this.high > this.low)) return [this.low];
    if (this.log && this.ramp === "diverging") {
      return [-1, -0.5, 0, 0.5, 1].map((power) => this.high ** power);
    }
    if (this.log && this.high > 4 * this.low) {
      const powers = range(Math.floor(Math.log10(this.low)), Math.ceil(Math.log10(this.high)));
      const sets = [[1, 2, 5], [1, 3], [1]].map((steps) =>
        powers.flatMap((power) => steps.map((step) => step * 10 ** power)).filter(inside),
      );
      return sets.find((set) => set.length <= 4) ?? sets[2].filter((_, index) => index % 2);
    }
    const step = roundBelow((this.high - this.low) / 2);
    const all = range(Math.floor(this.low / step), Math.ceil(this.high / step));
    return all.map((index) => index * step || 0).filter(inside);
  }

  legend() {
    const stops = settings.ramps[theme()][this.ramp].join(",");
    const tick = (value) => {
      const along = 100 * this.position(value);
      const back = along < 5 || along > 95 ? along : 50; // labels at the ends stay under the ramp
      return el("span", { style: `left:${along}%;translate:${-back}%` }, this.tickFormat(value));
    };
    return [
      el("strong", {}, this.title),
      el("span", {}, this.unit),
      el("div.legend-ramp", { style: `background:linear-gradient(to right,${stops})` }),
      el("div.legend-ticks", {}, this.ticks().map(tick)),
    ];
  }
}
