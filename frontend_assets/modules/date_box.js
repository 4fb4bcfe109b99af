// The calendar button of a date box. It also says what is wrong with a date, and never changes it.
import { el, icon } from "./dom.js";

const CALENDAR = "M4 5h12v11H4zM4 8.5h12M7 3v3M13 3v3";

function fault(text, { first, last }) {
  if (!text) return "";
  if (!/^\d{4}-\d\d-\d\d$/.test(text)) return `Write a date as ${first}.`;
  if (new Date(text).toJSON()?.slice(0, 10) !== text) return "There is no such day.";
  if (text < first) return `The data begin on ${first}.`;
  return text > last ? `The data end on ${last}.` : "";
}

export default class DateBox {
  constructor(node) {
    this.box = node.closest(".mantine-Input-wrapper").querySelector("input");
    this.box.addEventListener("change", () => this.#check(this.box.value));
    this.picker = el("input", {
      type: "date",
      tabindex: -1,
      "aria-hidden": "true",
      onclick: () => {
        this.picker.value = this.box.value;
        this.picker.showPicker();
      },
      onchange: () => this.#check(this.picker.value, { value: this.picker.value }),
    });
    node.append(icon(CALENDAR), this.picker);
  }

  configure(config) {
    this.config = config;
    Object.assign(this.picker, { min: config.first, max: config.last });
    if (this.box.value) this.#check(this.box.value);
  }

  destroy() {}

  #check(text, more = {}) {
    window.dash_clientside.set_props(this.config.id, { error: fault(text, this.config), ...more });
  }
}
