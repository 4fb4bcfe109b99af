// One fit's rates and counts, held in the browser so that scrubbing needs no server.
// A window is { day, slot, span }: `span` slots from `slot` on one weekday, or on "all" of them.
import { unpack } from "../numbers.js";

export const weekdaysOf = (day) => (day === "all" ? [0, 1, 2, 3, 4, 5, 6] : [day]);

export class Surface {
  #remembered = new Map();

  /** `rates` has a row of cells for each slot of the week. */
  constructor(about, rates) {
    this.rates = rates;
    this.area = unpack(about.area);
    this.size = this.area.length;
    this.slots = about.labels.length;
    this.slotHours = about.slotHours;
    this.counts = new Int32Array(rates.length);
    const counts = unpack(about.observed, Int32Array);
    unpack(about.observedAt, Int32Array).forEach((at, index) => (this.counts[at] = counts[index]));
  }

  hoursIn({ day, span }) {
    return weekdaysOf(day).length * span * this.slotHours;
  }

  /** Mean incidents per km² per hour. */
  rate(window) {
    const slots = weekdaysOf(window.day).length * window.span;
    return this.#sum(this.rates, window).map((total) => total / slots);
  }

  observed(window) {
    return this.#sum(this.counts, window);
  }

  /** The rate as a multiple of each cell's mean over the same weekday. */
  againstDay(window) {
    const usual = this.#once(`day ${window.day}`, () => this.rate({ day: window.day, slot: 0, span: this.slots }));
    return this.rate(window).map((rate, cell) => rate / usual[cell]);
  }

  /** The whole region's expected incidents an hour, slot by slot. */
  profile(day) {
    const total = (slot) =>
      this.rate({ day, slot, span: 1 }).reduce((sum, rate, cell) => sum + rate * this.area[cell], 0);
    return this.#once(`profile ${day}`, () => Array.from({ length: this.slots }, (_, slot) => total(slot)));
  }

  /** The largest count in any window of this length, so that one scale serves them all. */
  mostObserved({ day, span }) {
    const first = day === "all" ? "all" : 0;
    return this.#once(`most ${first} ${span}`, () => {
      const running = this.observed({ day: first, slot: 0, span });
      let most = 0;
      for (let slot = 0; slot < (day === "all" ? 1 : 7) * this.slots; slot++) {
        const leaving = this.observed({ day: first, slot, span: 1 });
        const entering = this.observed({ day: first, slot: slot + span, span: 1 });
        for (let cell = 0; cell < this.size; cell++) {
          most = Math.max(most, running[cell]);
          running[cell] += entering[cell] - leaving[cell];
        }
      }
      return most;
    });
  }

  #sum(table, { day, slot, span }) {
    const { size, slots } = this;
    const total = new Float64Array(size);
    for (const weekday of weekdaysOf(day)) {
      for (let step = 0; step < span; step++) {
        const row = ((weekday * slots + slot + step) % (7 * slots)) * size;
        for (let cell = 0; cell < size; cell++) total[cell] += table[row + cell];
      }
    }
    return total;
  }

  #once(key, work) {
    if (!this.#remembered.has(key)) this.#remembered.set(key, work());
    return this.#remembered.get(key);
  }
}

/** The indices of the `count` largest values, largest first. */
export function largest(values, count) {
  const top = [];
  for (let index = 0; index < values.length; index++) {
    if (top.length === count && values[index] <= values[top[count - 1]]) continue;
    const below = top.findIndex((other) => values[other] < values[index]);
    top.splice(below < 0 ? top.length : below, 0, index);
    top.length = Math.min(top.length, count);
  }
  return top;
}
