// The form's list of landmarks: name, remove, and the rarely needed numbers.
import { el, iconButton } from "../dom.js";
import { marks } from "./marks.js";

const NUMBERS = { lon: "Longitude", lat: "Latitude", radius: "Radius, m", rho: "Tilt, −1 to 1" };
const ICONS = { more: "M5 10h.3M10 10h.3M15 10h.3", remove: "m6 6 8 8M14 6l-8 8" };

export default class Landmarks {
  rows = new Map();

  constructor(node) {
    this.list = el("div.group");
    this.place = el("button.button.small", { onclick: () => this.#arm() }, "Place on the map");
    const ask = () => window.dash_clientside.set_props("fit-suggest", { data: Date.now() });
    const suggest = el("button.button.small", { onclick: ask }, "Suggest from the data");
    this.note = el("p.note", { role: "status" });
    node.classList.add("group");
    node.append(this.list, el("div.controls", {}, this.place, suggest), this.note);
    marks.addEventListener("change", () => this.#render());
  }

  configure({ marks: given, suggested }) {
    if (given) marks.all = given;
    const known = ({ lon, lat }) => marks.all.some((mark) => Math.hypot(mark.lon - lon, mark.lat - lat) < 1e-4);
    const fresh = suggested?.filter((mark) => !known(mark));
    fresh?.forEach((mark) => marks.add(mark));
    marks.changed();
    if (fresh?.length === 0) this.note.textContent = "No other place stands out in these incidents.";
  }

  destroy() {}

  #arm() {
    marks.placing = !marks.placing;
    marks.changed();
  }

  #render() {
    for (const [mark, row] of this.rows) {
      if (marks.all.includes(mark)) continue;
      row.remove();
      this.rows.delete(mark);
    }
    for (const mark of marks.all) {
      if (!this.rows.has(mark)) this.rows.set(mark, this.list.appendChild(this.#row(mark)));
      for (const input of this.rows.get(mark).querySelectorAll("input")) {
        if (input !== document.activeElement) input.value = mark[input.name] ?? "";
      }
    }
    this.place.ariaPressed = marks.placing;
    this.note.textContent = marks.placing ? "Click the map. You can drag the landmark afterwards." : "";
  }

  #row(mark) {
    const input = (name, attributes) => {
      const onchange = ({ target }) => {
        mark[name] = target.type === "number" && target.value ? Number(target.value) : target.value;
        marks.commit();
      };
      return el("input", { name, onchange, autocomplete: "off", ...attributes });
    };
    const numbers = el(
      "div.landmark-numbers",
      { hidden: true },
      Object.entries(NUMBERS).map(([name, label]) =>
        el("label.field", {}, label, input(name, { type: "number", step: "any", placeholder: "Auto" })),
      ),
    );
    const more = iconButton("Position, radius and tilt", ICONS.more, () => {
      numbers.hidden = !numbers.hidden;
      more.ariaExpanded = !numbers.hidden;
    });
    const remove = iconButton("Remove this landmark", ICONS.remove, () => {
      marks.remove(mark);
      this.place.focus();
    });
    const name = el("span.field", {}, input("name", { "aria-label": "Landmark name", maxlength: 200 }));
    return el("div.landmark", {}, name, more, remove, numbers);
  }
}
