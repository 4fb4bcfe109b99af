// The choice between the typical week and a forecast for dates.
import { el } from "../dom.js";
import { dropdown } from "./inputs.js";
import { datesLabel, daysAfter, daysFrom } from "./words.js";

const OFFERED = { 7: "Next 7 days", 28: "Next 4 weeks" };
const FURTHEST = 365; // days after the first that can be forecast

export class Dates {
  constructor(page) {
    this.page = page;
    this.choice = dropdown("Typical week or dates", (choice) => this.#choose(choice));
    const field = (label) => el("input", { type: "date", required: true, "aria-label": label });
    [this.first, this.last] = [field("First day"), field("Last day")];
    this.first.onchange = () => (this.last.min = this.first.value);
    const onsubmit = (event) => {
      event.preventDefault();
      this.form.hidden = true;
      page.set({ dates: { from: this.first.value, days: daysFrom(this.first.value, this.last.value) } });
    };
    const fields = [el("label.field", {}, "From", this.first), el("label.field", {}, "To", this.last)];
    this.form = el("form.stage-dates-form", { hidden: true, onsubmit }, fields, el("button.button.small.primary", {}, "Show"));
    this.node = el("div.stage-dates", {}, this.choice.node, this.form);
    this.reason = el("span");
    const onclick = () => page.set({ dates: page.source.dates });
    this.trouble = el("div.notice.warning.stage-trouble", { role: "status", hidden: true }, this.reason, el("button.button.small", { type: "button", onclick }, "Close"));
  }

  render() {
    const { view: { dates }, about, live } = this.page;
    const offered = Object.entries(OFFERED).filter(([days]) => !(dates?.from === about.nextDay && dates.days === Number(days)));
    this.choice.show(dates ? "these" : "typical", [
      ["typical", "Typical week"],
      ...(dates ? [["these", datesLabel(dates)]] : []),
      ...offered,
      ["other", "Other dates…"],
    ]);
    this.reason.textContent = live.trouble;
    this.trouble.hidden = !live.trouble;
  }

  #choose(choice) {
    const { page } = this;
    const { nextDay, noCalendar } = page.about;
    this.form.hidden = choice !== "other" || Boolean(noCalendar);
    if (choice === "typical") return page.set({ dates: null });
    if (choice in OFFERED && !noCalendar) return page.set({ dates: { from: nextDay, days: Number(choice) } });
    const { from, days } = page.view.dates ?? { from: nextDay, days: 7 };
    const max = daysAfter(nextDay, FURTHEST);
    Object.assign(this.first, { value: from, min: nextDay, max });
    Object.assign(this.last, { value: daysAfter(from, days - 1), min: from, max });
    page.live.trouble = noCalendar;
    page.render();
  }
}
