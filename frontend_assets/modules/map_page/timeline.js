// Under the map: play, the weekday, the length of the window, and the slider round the clock.
import { el, icon, svg } from "../dom.js";
import { chips, dropdown } from "./inputs.js";
import { WEEKDAYS, windowLabel } from "./view.js";

const DAY_MS = 12_000;
const WINDOW_HOURS = [1, 2, 3, 4, 6, 8, 10, 12, 24];
const PLAY = "M7 4.500v11l9-5.500z";
const PAUSE = "M6 5h2.500v10H6zM11.500 5H14v10h-2.500z";
const HEIGHT = 30;

export class Timeline {
  constructor(page) {
    this.page = page;
    this.play = el("button.icon-button.play", { type: "button", onclick: () => this.#toggle() }, icon(PLAY));
    const days = [...WEEKDAYS.map((name, day) => [day, name.slice(0, 3), name]), ["all", "All", "Every day"]];
    this.days = chips("Weekday", days, (day) => page.set({ day }));
    this.length = dropdown("Window", (span) => page.set({ span }), { labelled: true });
    const oninput = () => page.set({ slot: this.slider.valueAsNumber, playing: false });
    this.slider = el("input", { type: "range", min: 0, "aria-label": "Time of day", oninput });
    this.bars = svg("svg", { preserveAspectRatio: "none", "aria-hidden": "true" });
    this.ticks = el("div.time-ticks", { "aria-hidden": "true" });
    const keys = el("span.note.time-keys", {}, "← → time   ↑ ↓ day   space to play");
    this.node = el(
      "div.timeline",
      {},
      el("div.time-choices", {}, this.days.node, this.length.node, keys),
      this.play,
      el("div.time-track", {}, this.bars, this.slider, this.ticks),
    );
    document.addEventListener("keydown", (event) => page.view && this.#press(event));
  }

  render() {
    const { view, about, surface } = this.page;
    this.days.show(view.day);
    this.length.show(view.span, this.#lengths());
    this.play.ariaLabel = view.playing ? "Pause" : "Play";
    this.play.querySelector("path").setAttribute("d", view.playing ? PAUSE : PLAY);
    const profile = surface.profile(view.day);
    if (profile !== this.profile) this.#drawTrack((this.profile = profile));
    Object.assign(this.slider, { value: view.slot, ariaValueText: windowLabel(view, about) });
    [...this.bars.children].forEach((bar, slot) => {
      bar.classList.toggle("chosen", (slot - view.slot + surface.slots) % surface.slots < view.span);
    });
    if (!view.playing) this.timer = clearInterval(this.timer);
    else this.timer ??= setInterval(() => this.#step(1, true), DAY_MS / surface.slots);
  }

  #lengths() {
    const { view, about: { slotHours } } = this.page;
    const spans = WINDOW_HOURS.map((hours) => hours / slotHours).filter(Number.isInteger);
    const text = (hours) => (hours < 1 ? `${Math.round(hours * 60)} min` : `${Number(hours.toFixed(2))} h`);
    return [...new Set([1, ...spans, view.span])].sort((a, b) => a - b).map((span) => [span, text(span * slotHours)]);
  }

  /** The track is a chart of the whole region's day, so the busy hours can be seen coming. */
  #drawTrack(profile) {
    const { labels } = this.page.about;
    const most = Math.max(...profile);
    this.slider.max = labels.length - 1;
    this.slider.style.setProperty("--slots", labels.length);
    this.bars.setAttribute("viewBox", `0 0 ${labels.length} ${HEIGHT}`);
    this.bars.replaceChildren(
      ...profile.map((total, slot) => {
        const height = (HEIGHT * total) / most;
        return svg("rect", { x: slot + 0.07, width: 0.86, y: HEIGHT - height, height });
      }),
    );
    this.ticks.replaceChildren(
      ...hourTicks(labels, 3).map(([share, text]) => el("span", { style: `left:${100 * share}%` }, text)),
    );
  }

  #toggle() {
    this.page.set({ playing: !this.page.view.playing });
  }

  #step(slots, playing = false) {
    const { view, surface } = this.page;
    this.page.set({ slot: (view.slot + slots + surface.slots) % surface.slots, playing });
  }

  #press(event) {
    if (event.shiftKey || event.altKey || event.ctrlKey || event.metaKey) return;
    const { target, key } = event;
    if (target !== this.slider && target.matches("input, select")) return;
    const { day } = this.page.view;
    const turn = (days) => this.page.set({ day: day === "all" ? 0 : (day + days + 7) % 7 });
    const anywhere = { ArrowLeft: () => this.#step(-1), ArrowRight: () => this.#step(1) };
    const onMap = { ArrowUp: () => turn(-1), ArrowDown: () => turn(1), " ": () => this.#toggle() };
    const act = anywhere[key] ?? (target.matches("body, main, input, .map-surface") && onMap[key]);
    if (!act) return;
    event.preventDefault();
    act();
  }
}

/** [share of the way along the day, label] for every few hours of the clock. */
export function hourTicks(labels, every) {
  const [hour, minute] = labels[0].split(":").map(Number);
  return Array.from({ length: 24 / every }, (_, index) => {
    const tick = index * every;
    const text = { 0: "midnight", 12: "noon" }[tick] ?? `${String(tick).padStart(2, "0")}:00`;
    return [((tick - hour - minute / 60 + 24) % 24) / 24, text];
  });
}
