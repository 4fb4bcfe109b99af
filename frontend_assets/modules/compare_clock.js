// One clock for the maps of the Compare page. Their last frame is the whole day.
import { el } from "./dom.js";

const FRAME_MS = 350;

export default class CompareClock {
  constructor(node) {
    this.node = node;
    this.play = el("button.button.small", { type: "button", onclick: () => this.#run(!this.timer) });
    this.time = el("output", { "aria-live": "off" });
    this.slider = el("input", {
      type: "range",
      "aria-label": "Time of day",
      oninput: () => this.#choose(this.slider.valueAsNumber),
      onkeydown: (event) => this.#wrap(event),
    });
    const toggle = () => this.#choose(this.frame === this.labels.length ? this.slider.valueAsNumber : this.labels.length);
    this.whole = el("button.button.small", { type: "button", onclick: toggle }, "All day");
    node.append(this.play, this.time, this.slider, this.whole);
  }

  configure({ labels }) {
    this.labels = labels;
    this.slider.max = labels.length - 1;
    this.slider.value = 0;
    const wanted = new URLSearchParams(location.search).get("hour");
    const frame = labels.findIndex((label) => label.startsWith(`${wanted}–`));
    this.#choose(frame < 0 ? labels.length : frame);
  }

  destroy() {
    clearInterval(this.timer);
  }

  #choose(frame) {
    this.#run(false);
    this.#show(frame);
  }

  #wrap(event) {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    this.#choose(this.#after(step));
  }

  #after(steps) {
    return (this.slider.valueAsNumber + steps + this.labels.length) % this.labels.length;
  }

  #run(playing) {
    clearInterval(this.timer);
    this.timer = playing && setInterval(() => this.#show(this.#after(1)), FRAME_MS);
    this.play.textContent = playing ? "Pause" : "Play";
  }

  #show(frame) {
    const label = this.labels[frame];
    this.frame = frame;
    if (label) this.slider.value = frame;
    this.time.textContent = this.slider.ariaValueText = label ?? "All day";
    this.whole.ariaPressed = !label;
    for (const map of this.node.closest(".card").querySelectorAll("[data-widget=map_view]")) {
      Object.assign(map.dataset, { frame, subtitle: this.time.textContent });
    }
    window.crimeclock.remember({ hour: label?.split("–")[0] });
  }
}
