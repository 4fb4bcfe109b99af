// One fit's rates and counts, held in the browser so that scrubbing needs no server.
import { unpack } from "../numbers.js";
import { EVERY_DAY } from "./words.js";

export class Surface {
  #remembered = new Map();

  /** `rates` has a row of cells for each slot of the week. */
  constructor(about, rates) {
    this.about = about;
    this.rates = rates;
    this.area = unpack(about.area);
    this.size = this.area.length;
    this.slots = about.labels.length;
    this.slotHours = about.slotHours;
  }

  /** How many of the window's slots the crime type's filter lets in. */
  counted({ days, slot, span }) {
    const { counted } = this.about;
    const rows = days.flatMap((day) => Array.from({ length: span }, (_, step) => day * this.slots + slot + step));
    return rows.filter((row) => counted[row % counted.length]).length;
  }

  /** Mean incidents per km² per hour counted. */
  rate(window) {
    const share = 1 / this.counted(window);
    return this.#sum(this.rates, window, () => share);
  }

  /** Incidents in each cell, when each weekday comes round `times(day)` times. */
  expected(window, times) {
    return this.#sum(this.rates, window, times).map((rate, cell) => rate * this.area[cell] * this.slotHours);
  }

  observed(window) {
    const counts = this.#once("counts", () => {
      const [all, values] = [new Int32Array(this.rates.length), unpack(this.about.observed, Int32Array)];
      unpack(this.about.observedAt, Int32Array).forEach((at, index) => (all[at] = values[index]));
      return all;
    });
    return this.#sum(counts, window);
  }

  /** The rate as a multiple of each cell's mean over the same weekdays. */
  againstDay(window) {
    const usual = this.#once(`day ${window.days}`, () => this.rate({ days: window.days, slot: 0, span: this.slots }));
    return this.rate(window).map((rate, cell) => rate / usual[cell]);
  }

  /** The rate as a multiple of each cell's rate in the same hours of the `others`. */
  againstDays(window, others) {
    const usual = this.rate({ ...window, days: others });
    return this.rate(window).map((rate, cell) => rate / usual[cell]);
  }

  /** The whole region's expected incidents an hour, slot by slot, for these days and on through the next. */
  profile(days) {
    const week = this.#once("week", () =>
      Array.from({ length: 7 * this.slots }, (_, row) => {
        let total = 0;
        for (let cell = 0; cell < this.size; cell++) total += this.rates[row * this.size + cell] * this.area[cell];
        return total;
      }),
    );
    const mean = (slot) => days.reduce((sum, day) => sum + week[(day * this.slots + slot) % week.length], 0) / days.length;
    return this.#once(`profile ${days}`, () => Array.from({ length: 2 * this.slots }, (_, slot) => mean(slot)));
  }

  /** The largest count in any window of this length, so that one scale serves them all. */
  mostObserved({ days, span }) {
    const [from, steps] = days.length === 1 ? [[0], EVERY_DAY.length * this.slots] : [days, this.slots];
    return this.#once(`most ${from} ${span}`, () => {
      const running = this.observed({ days: from, slot: 0, span });
      let most = 0;
      for (let slot = 0; slot < steps; slot++) {
        const leaving = this.observed({ days: from, slot, span: 1 });
        const entering = this.observed({ days: from, slot: slot + span, span: 1 });
        for (let cell = 0; cell < this.size; cell++) {
          most = Math.max(most, running[cell]);
          running[cell] += entering[cell] - leaving[cell];
        }
      }
      return most;
    });
  }

  /** One row of cells from a server's answer, which has parts of a row for each slot. */
  frame(answer, part, slot) {
    const start = (part * this.slots + slot) * this.size;
    return answer.subarray(start, start + this.size);
  }

  #sum(table, { days, slot, span }, weigh = () => 1) {
    const { size, slots } = this;
    const total = new Float64Array(size);
    for (const day of days) {
      const weight = weigh(day);
      for (let step = 0; step < span; step++) {
        const row = ((day * slots + slot + step) % (7 * slots)) * size;
        for (let cell = 0; cell < size; cell++) total[cell] += weight * table[row + cell];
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
