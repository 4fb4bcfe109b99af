// Find a district, a street or a place, and go there. The server knows the names: pages/map/search.py.
import { project } from "../canvas/camera.js";
import { el } from "../dom.js";
import { number } from "../numbers.js";
import { request } from "./remote.js";

export class Search {
  found = [];
  active = 0;
  #asking = null;

  constructor(page) {
    this.page = page;
    this.list = el("ul.search-list", { id: "map-found", role: "listbox", "aria-label": "Places found", hidden: true });
    this.input = el("input", {
      type: "search", placeholder: "Find a place", autocomplete: "off", role: "combobox",
      "aria-label": "Find a place", "aria-controls": "map-found", "aria-expanded": "false", "aria-autocomplete": "list",
      oninput: () => this.#find(), onkeydown: (event) => this.#press(event), onblur: () => this.#close(),
    });
    this.node = el("div.field.search", {}, this.input, this.list);
  }

  async #find() {
    const text = this.input.value.trim();
    if (!text) return this.#close();
    const failed = ({ message }) => ({ found: [], problem: message });
    const asking = (this.#asking = request(this.page.source.url("search", { q: text })).catch(failed));
    const { found, more, problem } = await asking;
    if (asking !== this.#asking) return;
    this.active = 0;
    this.last = more ? `${number(more)} more: type more of the name` : !found.length && (problem ?? "No place has that name");
    this.#show(found);
  }

  #close() {
    this.#asking = null;
    this.#show(null);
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
    const last = this.last ? [el("li.note", { role: "option", "aria-disabled": "true" }, this.last)] : [];
    this.list.replaceChildren(...this.found.map(option), ...last);
    if (this.found.length) this.input.setAttribute("aria-activedescendant", `map-found-${this.active}`);
    else this.input.removeAttribute("aria-activedescendant");
    this.list.children[this.active]?.scrollIntoView({ block: "nearest" });
  }

  async #press({ key }) {
    // Enter may come before the answer to what was typed.
    if (key === "Enter") await this.#asking;
    const step = { ArrowDown: 1, ArrowUp: -1 }[key];
    if (!this.found.length) return;
    if (key === "Enter") this.#go(this.found[this.active]);
    if (!step) return;
    this.active = (this.active + step + this.found.length) % this.found.length;
    this.#show(this.found);
  }

  #go({ view, bounds }) {
    this.input.value = "";
    this.#close();
    if (view) return this.page.visit(view);
    const corners = [bounds.slice(0, 2), bounds.slice(2)].map(project);
    const cell = bounds[0] === bounds[2] && bounds[1] === bounds[3] ? this.page.map.cells.at(corners[0]) : -1;
    this.page.map.lookAt(corners);
    this.page.set({ cell: cell < 0 ? null : cell });
  }
}
