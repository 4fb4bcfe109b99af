// Under the map: play, the weekdays, the length of the window, the pin, and the slider.
import { el, icon } from "../dom.js";
import { chips, dropdown } from "./inputs.js";
import { Track } from "./track.js";
import { slotsOf } from "./view.js";
import { brief, EVERY_DAY, hasHours, WEEKDAYS } from "./words.js";

const DAY_MS = 12_000;
const WINDOW_HOURS = [1, 2, 3, 4, 5, 6, 8, 10, 12, 24];
const WEEKEND_NIGHTS = { days: [4, 5], time: "20:00", length: 8 };
const PLAY = "M7 4.500v11l9-5.500z";
const PAUSE = "M6 5h2.500v10H6zM11.500 5H14v10h-2.500z";
const PIN = "M7.500 3.500h5M8.500 3.500V8L6 11.500h8L11.500 8V3.500M10 11.500v5";

export class Timeline {
  /** While it is on, a click adds a weekday or takes it away. */
  adding = false;

  constructor(page, signal) {
    this.page = page;
    this.play = el("button.icon-button.play", { type: "button", onclick: () => this.#toggle() }, icon(PLAY));
    const days = [...WEEKDAYS.map((name, day) => [day, brief(day), name]), ["all", "All", "Every day"]];
    this.days = chips("Weekday", days, (day, event) => this.#choose(day, event));
    const onclick = () => {
      this.adding = !this.adding;
      this.render();
    };
    const several = { type: "button", "aria-label": "Choose several weekdays", title: "Choose several weekdays (or hold Shift)", onclick };
    this.several = this.days.node.appendChild(el("button.several.extra", several, "+"));
    this.weekend = chips("Shift", [[true, "Weekend nights", "Friday and Saturday, 20:00–04:00"]], () => page.set(this.#weekend()));
    this.length = dropdown("Window", (span) => page.set({ span }));
    const pin = { type: "button", title: "Keep this map, and set another beside it", onclick: () => page.pin() };
    this.pin = el("button.button.small.pin.extra", pin, icon(PIN), "Pin to compare");
    this.track = new Track(page);
    const choices = el("div.time-choices", {}, this.days.node, this.weekend.node, this.length.node, this.pin);
    for (const node of [this.play, this.track.node, this.weekend.node, this.length.node]) node.classList.add("of-hours");
    this.node = el("div.timeline", {}, choices, this.play, this.track.node);
    document.addEventListener("keydown", (event) => page.config && this.#press(event), { signal });
  }

  render() {
    const { view, source } = this.page;
    const every = view.days.length === source.weekdays.length && !this.adding;
    this.days.show(...(every ? ["all"] : view.days));
    EVERY_DAY.forEach((day) => (this.days.buttons[day].disabled = !source.weekdays.includes(day)));
    this.several.ariaPressed = this.adding;
    const weekend = this.#weekend();
    this.weekend.show(["days", "slot", "span"].every((key) => `${view[key]}` === `${weekend[key]}`));
    this.weekend.buttons[0].disabled = !weekend.days.length;
    this.length.show(view.span, this.#lengths());
    this.pin.hidden = Boolean(view.pinned);
    this.track.render();
    this.keepTime();
  }

  /** Start or stop the clock, as the view says. */
  keepTime() {
    const { view, source } = this.page;
    this.play.ariaLabel = view.playing ? "Pause" : "Play";
    this.play.querySelector("path").setAttribute("d", view.playing ? PAUSE : PLAY);
    if (!view.playing) this.timer = clearInterval(this.timer);
    else this.timer ??= setInterval(() => this.#step(1, true), DAY_MS / source.surface.slots);
  }

  #weekend() {
    const { weekdays, about } = this.page.source;
    return { days: WEEKEND_NIGHTS.days.filter((day) => weekdays.includes(day)), ...slotsOf(WEEKEND_NIGHTS, about) };
  }

  #choose(chosen, { shiftKey, ctrlKey, metaKey }) {
    const { view, source: { weekdays } } = this.page;
    const toggled = weekdays.filter((day) => view.days.includes(day) !== (day === chosen));
    const several = (this.adding || shiftKey || ctrlKey || metaKey) && toggled.length;
    this.page.set({ days: chosen === "all" ? weekdays : several ? toggled : [chosen] });
  }

  #lengths() {
    const { view, about: { slotHours } } = this.page;
    const spans = WINDOW_HOURS.map((hours) => hours / slotHours).filter(Number.isInteger);
    const text = (hours) => (hours < 1 ? `${Math.round(hours * 60)} min` : `${Number(hours.toFixed(2))} hour${hours > 1 ? "s" : ""}`);
    return [...new Set([1, ...spans, view.span])].sort((a, b) => a - b).map((span) => [span, text(span * slotHours)]);
  }

  #toggle() {
    this.page.set({ playing: hasHours(this.page.about) && !this.page.view.playing });
  }

  #step(steps, playing = false) {
    const { view, source: { surface: { slots } } } = this.page;
    this.page.set({ slot: (view.slot + steps + slots) % slots, playing });
  }

  #turn(steps) {
    const { view, source: { weekdays } } = this.page;
    const moved = view.days.map((day) => weekdays.at((weekdays.indexOf(day) + steps) % weekdays.length));
    this.page.set({ days: view.days.length === weekdays.length ? weekdays.slice(0, 1) : moved.sort() });
  }

  #press(event) {
    if (event.shiftKey || event.altKey || event.ctrlKey || event.metaKey) return;
    const { target, key } = event;
    if (target !== this.track.slider && target.matches("input, select")) return;
    const anywhere = { ArrowLeft: () => this.#step(-1), ArrowRight: () => this.#step(1) };
    const onMap = { ArrowUp: () => this.#turn(-1), ArrowDown: () => this.#turn(1), " ": () => this.#toggle() };
    const act = anywhere[key] ?? (target.matches("body, main, input, .map-surface") && onMap[key]);
    if (!act) return;
    event.preventDefault();
    act();
  }
}
