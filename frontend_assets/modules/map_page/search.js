// Find a district, a named cell, a landmark or a street, and go there.
import { project } from "../canvas/camera.js";
import { el } from "../dom.js";
import { EVERY_DAY } from "./words.js";

const SHOWN = 7;
const CLOSE_ZOOM = 15;

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const wordsOf = (text) => plain(text).split(/[^\p{L}\p{N}]+/u).filter((word) => word && word !== "and");

export class Search {
  found = [];
  active = 0;

  constructor(page) {
    this.page = page;
    this.list = el("ul.search-list", { id: "map-found", role: "listbox", "aria-label": "Places found", hidden: true });
    this.input = el("input", {
      type: "search", placeholder: "Find a place", autocomplete: "off", role: "combobox",
      "aria-label": "Find a place", "aria-controls": "map-found", "aria-expanded": "false", "aria-autocomplete": "list",
      oninput: () => this.#find(), onkeydown: (event) => this.#press(event), onblur: () => this.#show(null),
    });
    this.node = el("div.field.search", {}, this.input, this.list);
  }

  async #find() {
    await Promise.all([this.page.source.named, this.page.map.streetsLoaded]);
    const asked = wordsOf(this.input.value);
    if (!asked.length) return this.#show(null);
    const matches = this.#places().filter(({ words }) => asked.every((part) => words.some((word) => word.startsWith(part))));
    // "200 m north of X" is no help beside X itself.
    const names = new Set(matches.map(({ name }) => name));
    const found = matches.filter(({ name }) => !names.has(name.split(/(?<=\d k?m .*?) of /).slice(1).join(" of ")));
    // "16" means 16th Street sooner than the 1600 block.
    const exact = ({ words }) => asked.filter((part) => words.some((word) => word.replace(/(?<=\d)\D+/, "") === part)).length;
    found.sort((one, other) => exact(other) - exact(one));
    const cell = Number(/^(?:cell )?(\d+)$/.exec(asked.join(" "))?.[1]);
    this.active = 0;
    this.#show([...found.slice(0, SHOWN), ...(cell < this.page.about.cells ? [{ ...this.#cell(cell), note: `cell ${cell}` }] : [])]);
  }

  #cell(cell) {
    const { source, map } = this.page;
    return { name: source.name(cell), note: source.district(cell), at: map.cells.point(cell), view: { cell } };
  }

  /** Everything that has a name. Cells come busiest first. */
  #places() {
    const { source, map, about } = this.page;
    if (this.indexed === source.naming) return this.index;
    const rate = source.surface.rate({ days: EVERY_DAY, slot: 0, span: source.surface.slots });
    const places = [
      ...map.districts.map(({ name }) => ({ name, note: "district", view: { district: name, cell: null } })),
      ...about.scene.landmarks.map(({ name, lon, lat }) => ({ name, note: "landmark", at: project([lon, lat]) })),
      ...[...rate.keys()].sort((a, b) => rate[b] - rate[a]).map((cell) => this.#cell(cell)),
      ...(source.places.others ?? []).map(([name, cell]) => ({ ...this.#cell(cell), name })),
      ...(map.streets?.named() ?? []),
    ];
    const once = Map.groupBy(places, ({ name }) => name).values();
    this.indexed = source.naming;
    return (this.index = [...once].map(([place]) => ({ ...place, words: wordsOf(place.name) })));
  }

  #show(found) {
    this.found = found ?? [];
    this.list.hidden = !found;
    this.input.ariaExpanded = Boolean(found);
    // On the press, since the list goes when the box loses the focus.
    const option = (place, index) => {
      const attributes = { id: `map-found-${index}`, role: "option", "aria-selected": `${index === this.active}` };
      return el("li", { ...attributes, onpointerdown: () => this.#go(place) }, place.name, " ", place.note && el("small", {}, place.note));
    };
    const none = el("li.note", { role: "option", "aria-disabled": "true" }, "No place has that name");
    this.list.replaceChildren(...(this.found.length ? this.found.map(option) : [none]));
    if (this.found.length) this.input.setAttribute("aria-activedescendant", `map-found-${this.active}`);
    else this.input.removeAttribute("aria-activedescendant");
  }

  #press({ key }) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[key];
    if (!this.found.length) return;
    if (key === "Enter") this.#go(this.found[this.active]);
    if (!step) return;
    this.active = (this.active + step + this.found.length) % this.found.length;
    this.#show(this.found);
  }

  #go({ at, view }) {
    const { page } = this;
    const { map } = page;
    this.input.value = "";
    this.#show(null);
    if (at) Object.assign(map.camera, { centre: at, zoom: Math.max(map.camera.zoom, Math.min(CLOSE_ZOOM, map.cells.zoomFor(40))) });
    map.moved({ steered: Boolean(at) });
    const cell = at ? map.cells.at(at) : -1;
    page.set(view ?? { cell: cell < 0 ? null : cell });
  }
}
