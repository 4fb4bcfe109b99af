// Above the map: the layer, and what can be taken away.
import { el } from "../dom.js";
import { chips } from "./inputs.js";
import { LAYERS } from "./layers.js";
import { daysQuery, districtQuery, placeQuery, timeQuery, windowLabel } from "./view.js";

const OF_THE_VIEW = {
  "surface.csv": "Cells as a table (CSV)",
  "surface.geojson": "Cells for GIS (GeoJSON)",
  "surface.tif": "Raster for GIS (GeoTIFF)",
};
const OF_THE_FIT = { "estimates.csv": "Estimates (CSV)", "fit.nc": "Everything, for ArviZ (NetCDF)" };

export class Toolbar {
  constructor(page) {
    this.page = page;
    const layers = Object.entries(LAYERS).map(([name, { label }]) => [name, label]);
    this.layers = chips("Layer", layers, (layer) => page.set({ layer }));
    this.menu = el("div.menu", { id: "map-exports", popover: "auto", onbeforetoggle: () => this.#fill() });
    const open = el("button.button", { type: "button", popovertarget: "map-exports" }, "Export");
    this.briefing = el("a.button.primary", { download: "" }, "Briefing");
    this.node = el("div.map-actions", {}, this.layers.node, open, this.briefing, this.menu);
  }

  render() {
    const { view, about, config } = this.page;
    this.layers.show(view.layer);
    // One slice is no shift: the briefing then chooses its own.
    const size = view.planning ? { [view.planUnit]: view.planSize } : {};
    const shift = view.span > 1 ? { ...timeQuery(view, about), ...size } : {};
    this.briefing.href = `/download/briefing.html?${new URLSearchParams({ fits: config.job, ...shift, ...districtQuery(view) })}`;
  }

  #fill() {
    const { page } = this;
    page.set({ playing: false });
    const { view, about } = page;
    const link = (file, label, query) => el("a", { href: page.download(file, query), download: "" }, label);
    const links = (files, query) => Object.entries(files).map(([file, label]) => link(file, label, query));
    const where = view.cell === null ? view.district : `cell ${view.cell}`;
    this.menu.replaceChildren(
      el("p.note", {}, windowLabel(view, about), where && `, ${where}`),
      ...links(OF_THE_VIEW, { ...timeQuery(view, about), ...placeQuery(view) }),
      link("curve.csv", "The day's curve (CSV)", { ...daysQuery(view), ...placeQuery(view) }),
      link("hot-spots.csv", "Hot spots (CSV)", { ...timeQuery(view, about), ...districtQuery(view) }),
      about.scene.districts.length ? link("districts.csv", "Totals by district (CSV)", timeQuery(view, about)) : "",
      el("button", { type: "button", onclick: () => page.map.savePicture() }, "This map as a picture (PNG)"),
      el("p.note", {}, "The whole fit"),
      link("surface.csv", "Every cell and time slot (CSV)", { by: "slot" }),
      ...links(OF_THE_FIT, {}),
    );
  }
}
