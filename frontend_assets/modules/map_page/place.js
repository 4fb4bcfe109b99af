// The chosen cell, district or whole region: its curve and its predicted count for the window.
import { unproject } from "../canvas/camera.js";
import { el } from "../dom.js";
import { number } from "../numbers.js";
import { curve } from "./curve.js";
import { dropdown } from "./inputs.js";
import { Remote } from "./remote.js";
import { daysQuery, hoursLabel, placeQuery, weekName, YEAR } from "./view.js";

export class Place {
  constructor(page) {
    this.page = page;
    this.remote = new Remote(() => this.render());
    this.title = el("h2");
    const choose = (district) => district !== false && page.set({ district, cell: null });
    this.choice = dropdown("Area", choose);
    this.body = el("div.place-body");
    this.node = el("section.place", {}, el("div.side-head", {}, this.title, this.choice.node), this.body);
  }

  render() {
    const { view, about } = this.page;
    const onCell = view.cell !== null;
    this.title.textContent = onCell ? `Cell ${view.cell}` : (view.district ?? "The whole region");
    this.choice.show(onCell ? false : view.district, [
      [null, "Whole region"],
      ...about.scene.districts.map(({ name }) => [name, name]),
      ...(onCell ? [[false, "One cell"]] : []),
    ]);
    const query = { ...daysQuery(view), ...placeQuery(view), span: view.span };
    const { value, problem } = this.remote.get(this.page.url("place", query));
    // The last answer stays, greyed, so that the panel does not jump while the next one comes.
    this.body.ariaBusy = !value && !problem;
    if (problem) this.body.replaceChildren(el("div.notice.warning", {}, problem));
    else if (value) this.body.replaceChildren(...this.#describe(value));
  }

  #whereabouts() {
    const { view: { cell, district }, about, map } = this.page;
    if (cell === null) return district === null ? ["click a cell, or a district's name"] : [];
    const [lon, lat] = unproject(map.cells.point(cell));
    return [about.cellDistricts[cell], `${lat.toFixed(4)}, ${lon.toFixed(4)}`];
  }

  #describe(place) {
    const { view, about } = this.page;
    const { observed, predicted: [week, year] } = place.windows[view.slot];
    const day = weekName(view);
    const row = (label, count, range) =>
      el("tr", {}, el("th", { scope: "row" }, label), el("td.number", {}, count), el("td.number", {}, range));
    const forecast = (label, { mean, low, high }) =>
      row(label, el("strong", {}, number(mean)), `${number(low)} to ${number(high)}`);
    const heads = [hoursLabel(view, about), "Expected", "90% range"];
    const key = (name, text) => el("span", {}, el(`i.${name}`), text);
    const days = view.day === "all" ? "days" : `${day}s`;
    // Cells on a district's edge count in proportion, so its total need not be whole.
    const recorded = `${Number.isInteger(observed) ? "" : "about "}${number(Math.round(observed))}`;
    return [
      el("p.note", {}, [`${number(place.area)} km²`, ...this.#whereabouts()].filter(Boolean).join(" · ")),
      el("h3", {}, `Incidents by time of day, over all the period's ${days}`),
      curve(place, view, about.labels),
      el("p.note.curve-key", {}, key("mean", "Expected, with 90% band"), key("recorded", "Recorded")),
      el(
        "table.table.forecast",
        {},
        el("thead", {}, el("tr", {}, heads.map((text, index) => el(index ? "th.number" : "th", { scope: "col" }, text)))),
        el("tbody", {}, forecast(`One ${day}`, week), forecast(`${YEAR} ${day}s`, year)),
      ),
      el("p.note", {}, `Recorded in these hours: ${recorded} (${about.period})`),
    ];
  }
}
