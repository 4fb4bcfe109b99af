// The Map page. Dash says which fit to show; from there on the view lives in the browser.
import { el } from "../dom.js";
import { LAYERS } from "./layers.js";
import { Multiples } from "./multiples.js";
import { Pair } from "./pair.js";
import { Pane, PinnedPane } from "./pane.js";
import { Place } from "./place.js";
import { Ranking } from "./ranking.js";
import { Source } from "./source.js";
import { Stage } from "./stage.js";
import { Timeline } from "./timeline.js";
import { Toolbar } from "./toolbar.js";
import { hoursOf, readView, writeView } from "./view.js";
import { hasHours } from "./words.js";

// Safari refuses more than 100 changes of address in ten seconds.
const ADDRESS_MS = 150;

export default class MapPage {
  live = new Pane(this);
  pinned = new PinnedPane(this);
  #listening = new AbortController();

  constructor(node) {
    this.node = node;
    const { signal } = this.#listening;
    const stage = new Stage(this);
    this.map = stage.map;
    this.timeline = new Timeline(this, signal);
    this.ranking = new Ranking(this);
    this.pair = new Pair(this);
    const [toolbar, place, multiples] = [Toolbar, Place, Multiples].map((Part) => new Part(this));
    this.parts = [toolbar, this.ranking, place, stage, this.pair, this.timeline, multiples];
    this.side = el("div.side", {}, this.pair.node, place.node, this.ranking.node);
    this.notes = el("p.note.map-notes");
    this.status = el("p.map-status", { role: "status" });
    const parts = [toolbar.node, multiples.node, this.pair.pinned.node, stage.node, this.timeline.node, this.side, this.notes];
    this.desk = el("div.map-desk", { hidden: true }, parts);
    node.append(this.status, this.desk);
    window.addEventListener("themechange", () => this.render(), { signal });
    // Whatever is touched, the clock stops, so that it never chooses the hours for anyone.
    for (const type of ["pointerdown", "keydown", "wheel", "input"]) {
      document.addEventListener(type, (event) => this.#touch(event), { signal, capture: true });
    }
  }

  get source() {
    return this.live.source;
  }

  get about() {
    return this.source.about;
  }

  /** The panes on screen: the live one, then any that is pinned. */
  get panes() {
    return this.view.pinned && this.pinned.source ? [this.live, this.pinned] : [this.live];
  }

  /** `config` is { job, revision, name }, or null while there is nothing to show. */
  async configure(config) {
    this.wanted = config;
    if (config?.job !== this.config?.job) this.#close(config ? "Opening the fit…" : "");
    if (!config || !(await this.live.take(Source.open(config, null))) || config !== this.wanted) return;
    if (this.live.trouble) this.#close(this.live.trouble);
    else this.#open(config);
  }

  destroy() {
    this.#close("");
    this.#listening.abort();
    for (const map of [this.map, ...this.pair.maps]) map.destroy();
  }

  set(changes) {
    const { view } = this;
    if ("days" in changes || "dates" in changes) this.#shareHours(changes);
    if ("days" in changes) this.live.trouble = null;
    // One place is chosen at a time, within any district.
    const placed = ["block", "street", "cell", "district"].some((key) => key in changes);
    Object.assign(view, { playing: false }, placed && { block: null, street: null, cell: null }, changes);
    if ("dates" in changes) this.#openDates();
    this.render();
    this.remember();
  }

  /** Choose a block, a street, a square or a district, and look at it. */
  async visit(place) {
    const { map, source } = this;
    this.set(place);
    if (place.district === null) return map.moved({ steered: false });
    await source.named;
    const district = map.districts.find(({ name }) => name === place.district);
    const lines = district?.rings ?? ("cell" in place ? [map.cells.ring(place.cell)] : source.blocks?.chosen(place));
    if (lines?.length) map.lookAt(lines.flat());
  }

  /** A plan needs more than one slice. */
  shift() {
    const { view: { span }, about } = this;
    return { span: span > 1 ? span : Math.ceil(about.busiest.length / about.slotHours) };
  }

  pin() {
    const { view, source, about } = this;
    this.pinned.hold(source);
    const pinned = { job: source.job, dates: source.dates, days: view.days, hours: hoursOf(view, about) };
    this.set({ pinned, pattern: null });
    this.side.scrollTop = 0;
  }

  render() {
    if (this.desk.hidden) return;
    const { pinned, more, layer, linear } = this.view;
    this.desk.classList.toggle("paired", Boolean(pinned));
    // What is in use is never hidden.
    this.desk.classList.toggle("brief", !more && !linear && !LAYERS[layer].extra);
    this.parts.forEach((part) => part.render());
  }

  remember() {
    this.writing ??= setTimeout(() => {
      this.writing = null;
      if (this.config) writeView(this.view, this.about);
    }, ADDRESS_MS);
  }

  #open(config) {
    const { about } = this;
    const arriving = config.job !== this.config?.job;
    if (arriving) {
      // A cell's number means nothing on another grid.
      if (this.grid && this.grid !== about.area) window.crimeclock.remember({ cell: null, block: null, street: null });
      this.view = readView(about);
    }
    Object.assign(this, { config, grid: about.area });
    this.notes.textContent = [`Source: ${about.source}.`, ...about.notes].join(" ");
    this.status.textContent = "";
    this.desk.hidden = false;
    this.desk.classList.toggle("whole-days", !hasHours(about));
    this.map.setScene(about.scene);
    if (arriving && this.view.camera) this.#restoreCamera();
    if (arriving && this.view.planning) Object.assign(this.view, this.shift());
    Object.assign(this.node.dataset, { job: config.job, revision: config.revision });
    window.crimeclock.remember({ fit: config.job, dataset: null });
    this.#openDates();
    if (this.view.pinned) this.#openPinned();
    this.render();
    const { block, street, camera } = this.view;
    if (arriving && !camera && (block ?? street)) this.visit({ block, street });
  }

  async #openDates() {
    const { live, view, config } = this;
    if (this.source.is(config.job, view.dates)) return live.hold(this.source);
    if (!(await live.take(Source.open(config, view.dates, this.source))) || config !== this.config) return;
    const { weekdays, dates } = this.source;
    const days = view.days.filter((day) => weekdays.includes(day));
    Object.assign(view, { dates, days: days.length ? days : weekdays });
    this.render();
    this.remember();
  }

  async #openPinned() {
    const { pinned, source, config } = this;
    const { job, dates } = Object.assign(this.view.pinned, { job: this.view.pinned.job ?? config.job });
    if (source.is(job, dates)) return pinned.hold(source);
    if (pinned.source?.is(job, dates) && job !== config.job) return;
    pinned.hold(null);
    if (await pinned.take(Source.open(job === config.job ? config : { job }, dates, source))) this.render();
  }

  /** If the first change after pinning is not of the hours, the two maps keep the same hours from then on. */
  #shareHours(changes) {
    if (this.pair.alike && !("slot" in changes)) this.view.pinned.hours = null;
  }

  /** Go back to the address's zoom, unless that would leave this fit out of sight. */
  #restoreCamera() {
    const [lon, lat] = this.view.camera;
    const [west, south, east, north] = this.about.scene.bounds;
    const near = (value, low, high) => Math.abs(value - (low + high) / 2) < 1.5 * (high - low);
    this.map.camera.view = this.view.camera;
    this.map.moved({ steered: near(lon, west, east) && near(lat, south, north) });
  }

  #close(message) {
    if (this.config) {
      this.#shareHours({});
      writeView(this.view, this.about);
      this.#stop();
    }
    this.config = null;
    this.desk.hidden = true;
    this.desk.classList.remove("paired");
    this.status.textContent = message;
    delete this.node.dataset.job;
  }

  #touch({ type, target, key }) {
    if (!this.view?.playing || key === " " || this.timeline.play.contains(target)) return;
    this.#stop();
    this.remember();
    // A row that is redrawn under the pointer loses its click.
    const render = () => setTimeout(() => this.render());
    if (type === "pointerdown") document.addEventListener("pointerup", render, { once: true });
    else render();
  }

  #stop() {
    this.view.playing = false;
    this.timeline.keepTime();
  }
}
