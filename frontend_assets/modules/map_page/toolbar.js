// Above the map: the layer, and what can be taken away.
import { el } from "../dom.js";
import { chips, FORMATS } from "./inputs.js";
import { LAYERS } from "./layers.js";
import { daysQuery, districtQuery, placeQuery, timeQuery } from "./view.js";
import { windowLabel } from "./words.js";

const MOST_BLOCKS = 1000;
const OF_BLOCKS = { blocks: "The busiest blocks and corners", streets: "Every stretch of street" };
const OF_THE_VIEW = {
  "surface.csv": "Cells as a table (CSV)",
  "surface.geojson": "Cells for GIS (GeoJSON)",
  "surface.tif": "Raster for GIS (GeoTIFF)",
};
const OF_THE_FIT = {
  "surface.csv?by=slot": "Every cell and time slot (CSV)",
  "estimates.csv": "Estimates (CSV)",
};

export class Toolbar {
  constructor(page) {
    this.page = page;
    const layers = Object.entries(LAYERS).map(([name, { label }]) => [name, label]);
    this.layers = chips("Layer", layers, (layer) => page.set({ layer }));
    Object.values(LAYERS).forEach(({ extra }, index) => this.layers.buttons[index].classList.toggle("extra", Boolean(extra)));
    const toggle = () => page.set(this.#brief ? { more: true } : { more: false, linear: false, ...(LAYERS[page.view.layer].extra && { layer: "rate" }) });
    this.more = el("button.button.quiet", { type: "button", onclick: toggle });
    this.menu = el("div.menu", { id: "map-exports", popover: "auto", onbeforetoggle: () => this.#fill() });
    const open = el("button.button", { type: "button", popovertarget: "map-exports" }, "Export");
    this.briefing = el("a.button.primary", { target: "_blank" }, "Briefing");
    this.node = el("div.map-actions", {}, this.layers.node, this.more, open, this.briefing, this.menu);
  }

  get #brief() {
    return this.page.desk.classList.contains("brief");
  }

  render() {
    const { view, about, source } = this.page;
    this.layers.show(view.layer);
    Object.assign(this.more, { textContent: this.#brief ? "More" : "Less", ariaExpanded: !this.#brief });
    // One slice is no shift: the briefing then chooses its own.
    const size = view.planning ? { [view.planUnit]: view.planSize } : {};
    const shift = view.span > 1 ? timeQuery(view, about) : daysQuery(view);
    const query = { fits: source.job, ...shift, ...size, ...districtQuery(view), ...source.dates, view: 1 };
    this.briefing.href = `/download/briefing.html?${new URLSearchParams(query)}`;
  }

  #fill() {
    const { page } = this;
    const { view, about, source } = page;
    const link = (file, label, query) => el("a", { href: source.download(file, query), download: "" }, label);
    const links = (files, query) => Object.entries(files).map(([file, label]) => link(file, label, query));
    const shift = { ...timeQuery(view, about), ...placeQuery({ ...view, block: null, cell: null }), places: MOST_BLOCKS };
    const inFormats = ([file, label]) => el("p.formats", {}, label, el("span", {}, Object.entries(FORMATS).map(([ending, name]) => link(`${file}.${ending}`, name, shift))));
    const where = source.chosen(view);
    this.menu.replaceChildren(
      el("p.note", {}, windowLabel(view, about), source.dates && `, ${source.when}`, where && `, ${where}`),
      ...(about.blocks ? Object.entries(OF_BLOCKS).filter(([file]) => file === "blocks" || about.blocks.lines).map(inFormats) : []),
      ...links(OF_THE_VIEW, { ...timeQuery(view, about), ...placeQuery(view) }),
      link("curve.csv", "The day's curve (CSV)", { ...daysQuery(view), ...placeQuery(view) }),
      link("hot-spots.csv", about.blocks ? "The busiest cells (CSV)" : "Hot spots (CSV)", { ...timeQuery(view, about), ...districtQuery(view) }),
      about.scene.districts.length ? link("districts.csv", "Totals by district (CSV)", timeQuery(view, about)) : "",
      el("button", { type: "button", disabled: page.map.saver.disabled, onclick: () => page.map.savePicture() }, "This map as a picture (PNG)"),
      el("p.note", {}, "The whole fit"),
      ...Object.entries({ ...OF_THE_FIT, "fit.nc": about.fitFile }).map(([file, label]) => el("a", { href: `/download/fit/${source.job}/${file}`, download: "" }, label)),
    );
  }
}
