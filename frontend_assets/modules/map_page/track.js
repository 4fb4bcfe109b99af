// The slider round the clock. Its track is a chart of the whole region's day, so the busy hours can be
// seen coming, and runs on into the next day as far as a window can.
import { el, svg } from "../dom.js";
import { brief, windowLabel } from "./words.js";

const HEIGHT = 30;

export class Track {
  constructor(page) {
    this.page = page;
    const oninput = () => page.set({ slot: this.slider.valueAsNumber });
    this.slider = el("input", { type: "range", min: 0, "aria-label": "Time of day", oninput });
    this.bars = svg("svg", { preserveAspectRatio: "none", "aria-hidden": "true" });
    this.ticks = el("div.time-ticks", { "aria-hidden": "true" });
    this.next = el("span.time-next", { "aria-hidden": "true" });
    this.node = el("div.time-track", {}, this.bars, this.next, this.slider, this.ticks);
  }

  render() {
    const { view, about, source } = this.page;
    const profile = source.surface.profile(view.days);
    if (profile !== this.profile || view.span !== this.span) this.#draw(profile.slice(0, about.labels.length + view.span - 1));
    Object.assign(this, { profile, span: view.span });
    Object.assign(this.slider, { value: view.slot, ariaValueText: windowLabel(view, about) });
    [...this.bars.children].forEach((bar, slot) => bar.classList.toggle("chosen", slot >= view.slot && slot < view.slot + view.span));
  }

  #draw(totals) {
    const { view, about: { labels } } = this.page;
    const most = Math.max(...totals) || 1; // a filter may exclude the whole day
    this.slider.max = labels.length - 1;
    this.node.style.cssText = `--slots:${labels.length};--bars:${totals.length}`;
    this.next.hidden = view.span === 1;
    this.next.textContent = totals.length > 1.06 * labels.length ? nextDayLabel(view) : "";
    this.bars.setAttribute("viewBox", `0 0 ${totals.length} ${HEIGHT}`);
    this.bars.replaceChildren(
      ...totals.map((total, slot) => {
        const height = (HEIGHT * total) / most;
        return svg("rect", { x: slot + 0.07, width: 0.86, y: HEIGHT - height, height });
      }),
    );
    const ticks = hourTicks(labels, totals.length, totals.length > 1.5 * labels.length ? 6 : 3);
    this.ticks.replaceChildren(...ticks.map(([share, text, hour]) => el("span", { style: `left:${100 * share}%`, "data-minor": hour % 6 > 0 }, text)));
  }
}

export const nextDayLabel = ({ days }) => (days.length === 1 ? brief((days[0] + 1) % 7) : "next day");

/** [share of the way along, label, hour] for every few hours of the clock, over so many slots. */
export function hourTicks(labels, slots, every) {
  const [hour, minute] = labels[0].split(":").map(Number);
  const [start, length] = [hour + minute / 60, (24 * slots) / labels.length];
  const ticks = [];
  for (let tick = Math.ceil(start / every) * every; tick < start + length; tick += every) {
    const text = { 0: "midnight", 12: "noon" }[tick % 24] ?? `${String(tick % 24).padStart(2, "0")}:00`;
    ticks.push([(tick - start) / length, text, tick]);
  }
  return ticks;
}
