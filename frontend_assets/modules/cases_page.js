// The cases behind a figure: see pages/cases.py. The server sorts them, and sends a page at a time.
import { project } from "./canvas/camera.js";
import { CanvasMap } from "./canvas/map.js";
import { emphasise, pathOf, ringsOf } from "./canvas/shapes.js";
import { colour, el } from "./dom.js";
import { unpack } from "./numbers.js";

const REACH = 9; // pixels from a dot's edge within which a click is on it
const MOST_KEPT_CLEAR = 300; // dots that no name is written over
const whole = (count) => count.toLocaleString("en");
const incidents = (count) => `${whole(count)} incident${count === 1 ? "" : "s"}`;

export default class CasesPage {
  rows = [];
  rowDots = [];
  dots = [];
  /** The dot whose cases alone are listed, and that of the row last clicked. */
  dot = null;
  marked = null;
  #asking = 0;

  constructor(node) {
    this.node = node;
    const here = new URLSearchParams(location.search);
    this.order = { sort: here.get("sort") ?? "time", descending: here.has("descending") };
    this.title = el("h1", {}, "Cases");
    this.covers = el("p.lede");
    this.status = el("p.cases-status", { role: "status" }, "Finding the cases…");
    this.table = el("table.table");
    this.more = el("button.button.small", { type: "button", hidden: true, onclick: () => this.#load(this.rows.length) }, "Show more");
    this.notes = el("p.note");
    const save = (ending, label, look = "") => el(`button.button${look}`, { formaction: `/download/cases.${ending}` }, label);
    this.fields = el("span", { hidden: true });
    this.saving = el("form.controls", { method: "post", hidden: true }, this.fields, save("xlsx", "Save for Excel", ".primary"), save("csv", "CSV"));
    const mapBox = el("div.cases-map");
    const box = el("div.table-box", { role: "group", tabindex: 0, "aria-label": "Cases" }, this.table, this.more);
    node.append(
      el("div.page-head", {}, el("div", {}, this.title, this.covers), this.saving),
      el("div.cases-pair", {}, el("section.card", {}, this.status, box), el("section.card", {}, mapBox, this.notes)),
    );
    this.map = new CanvasMap(mapBox);
    this.map.decorate = (context, labeller) => this.#draw(context, labeller);
    this.map.addEventListener("pick", ({ detail }) => this.#choose(this.#dotAt(detail.world)));
  }

  configure() {
    this.#load(0);
  }

  destroy() {
    this.map.destroy();
  }

  #values() {
    const values = new URLSearchParams(`${location.search.slice(1)}&${location.hash.slice(1)}`);
    values.set("sort", this.order.sort);
    values.delete("descending");
    if (this.order.descending) values.set("descending", 1);
    if (this.dot !== null) values.set("dot", this.dot);
    return values;
  }

  async #load(offset) {
    const [values, turn] = [this.#values(), ++this.#asking];
    this.fields.replaceChildren(...[...values].map(([name, value]) => el("input", { type: "hidden", name, value })));
    values.set("offset", offset);
    if (!this.map.scene) values.set("map", 1);
    this.table.ariaBusy = true;
    const answer = await fetch("/api/cases", { method: "POST", body: values })
      .then((response) => response.json())
      .catch(() => ({ problem: "The server is not answering. Load the page again when it is back." }));
    if (turn !== this.#asking) return;
    this.table.ariaBusy = false;
    if (answer.problem) return this.node.replaceChildren(el("div.empty", {}, el("h2", {}, "This cannot be shown"), el("p", {}, answer.problem)));
    if (answer.scene) this.#describe(answer);
    this.rows = [...this.rows.slice(0, offset), ...answer.rows];
    this.rowDots = [...this.rowDots.slice(0, offset), ...answer.rowDots];
    this.#list(answer);
    if (!offset) this.table.parentNode.scrollTop = 0;
  }

  #describe({ title, covers, notes, count, scene, area, dots, dotCounts }) {
    this.title.textContent = `${title}: ${incidents(count)}`;
    this.covers.textContent = covers;
    this.notes.textContent = ["Click a dot to list its cases.", ...notes].join(" ");
    this.saving.hidden = !count;
    const [flat, counts] = [unpack(dots, Float64Array), unpack(dotCounts, Int32Array)];
    this.dots = Array.from(counts, (cases, index) => ({ world: project([flat[2 * index], flat[2 * index + 1]]), cases }));
    this.most = this.dots.reduce((most, { cases }) => Math.max(most, cases), 1);
    this.area = ringsOf(area);
    this.map.setScene(scene);
  }

  #list({ count, inView, keys, headings }) {
    const all = el("button.button.small", { type: "button", onclick: () => this.#choose(null) }, `Show all ${whole(count)}`);
    const listed = this.rows.length < inView ? `The first ${whole(this.rows.length)} are listed. A saved file has them all.` : "";
    if (this.dot !== null) this.status.replaceChildren(`${incidents(inView)} at the chosen dot. ${listed}`, all);
    else this.status.replaceChildren(count ? listed || "Click a heading to sort, or a row to find it on the map." : "None was recorded.");
    const head = (key, index) => {
      const order = key === this.order.sort && (this.order.descending ? "descending" : "ascending");
      const button = el("button", { type: "button", "data-key": key, onclick: () => this.#sortBy(key) }, headings[index]);
      return el("th", { scope: "col", "aria-sort": order }, button);
    };
    const row = (cells, index) =>
      el("tr", { onclick: ({ currentTarget }) => this.#mark(currentTarget, this.rowDots[index]) }, cells.map((text) => el("td", {}, text)));
    const focused = this.table.contains(document.activeElement) && keys.indexOf(document.activeElement.dataset.key);
    this.table.replaceChildren(el("thead", {}, el("tr", {}, keys.map(head))), el("tbody", {}, this.rows.map(row)));
    this.table.querySelectorAll("thead button")[focused]?.focus();
    this.more.hidden = this.rows.length >= inView;
  }

  #sortBy(sort) {
    this.order = { sort, descending: sort === this.order.sort && !this.order.descending };
    window.crimeclock.remember({ sort, descending: this.order.descending ? 1 : null });
    this.#load(0);
  }

  #choose(dot) {
    if (dot === null && this.dot === null) return;
    this.dot = this.marked = dot === this.dot ? null : dot;
    this.map.redraw("lines");
    this.#load(0);
  }

  #mark(row, dot) {
    this.table.querySelector(".marked")?.classList.remove("marked");
    row.classList.add("marked");
    this.marked = dot < 0 ? null : dot;
    this.map.redraw("lines");
  }

  /** A dot's area grows with its cases. */
  #radius({ cases }) {
    const least = this.dots.length > 2000 ? 1.5 : 4;
    return Math.max(least, Math.min(least * Math.sqrt(cases), 14 * Math.sqrt(cases / this.most)));
  }

  #dotAt(world) {
    const [x, y] = this.map.camera.toScreen(world);
    let [best, nearest] = [null, Infinity];
    this.dots.forEach((dot, index) => {
      const [left, top] = this.map.camera.toScreen(dot.world);
      const away = Math.hypot(left - x, top - y);
      if (away < nearest && away < this.#radius(dot) + REACH) [best, nearest] = [index, away];
    });
    return best;
  }

  #draw(context, labeller) {
    const { camera } = this.map;
    const disc = (dot, more = 0) => {
      const path = new Path2D();
      path.arc(...camera.toScreen(dot.world), this.#radius(dot) + more, 0, 2 * Math.PI);
      return path;
    };
    emphasise(context, pathOf(this.area, camera), 1.5);
    context.save();
    Object.assign(context, { fillStyle: colour("accent"), globalAlpha: 0.62 });
    for (const dot of this.dots) context.fill(disc(dot));
    context.restore();
    if (this.dots.length <= MOST_KEPT_CLEAR) {
      const boxes = this.dots.map(({ world }) => camera.toScreen(world)).map(([x, y]) => [x - 4, y - 4, x + 4, y + 4]);
      labeller.taken.push(...boxes);
    }
    if (this.marked !== null) emphasise(context, disc(this.dots[this.marked], 3), 2);
  }
}
