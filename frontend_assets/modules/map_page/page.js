// The Map page. Dash says which fit to show; from there on the view lives in the browser.
import { el } from "../dom.js";
import { Multiples } from "./multiples.js";
import { Place } from "./place.js";
import { Ranking } from "./ranking.js";
import { Remote, request } from "./remote.js";
import { Stage } from "./stage.js";
import { Surface } from "./surface.js";
import { Timeline } from "./timeline.js";
import { Toolbar } from "./toolbar.js";
import { daysQuery, readView, writeView } from "./view.js";

// Safari refuses more than 100 changes of address in ten seconds.
const ADDRESS_MS = 150;

export default class MapPage {
  spreads = new Remote(() => this.render());

  constructor(node) {
    this.node = node;
    this.ranking = new Ranking(this);
    const [toolbar, place, stage, timeline, multiples] = [Toolbar, Place, Stage, Timeline, Multiples].map(
      (Part) => new Part(this),
    );
    this.parts = [toolbar, this.ranking, place, stage, timeline, multiples];
    this.map = stage.map;
    // Rows that change four times a second cannot be clicked.
    const onpointerdown = () => this.view.playing && this.#pauseInPlace();
    const side = el("div.side", { onpointerdown }, place.node, this.ranking.node);
    this.notes = el("p.note.map-notes");
    this.status = el("p.map-status", { role: "status" });
    this.desk = el("div.map-desk", { hidden: true }, toolbar.node, multiples.node, stage.node, timeline.node, side, this.notes);
    node.append(this.status, this.desk);
    window.addEventListener("themechange", () => this.render());
  }

  /** `config` is { job, revision, name }, or null while there is nothing to show. */
  async configure(config) {
    this.wanted = config;
    if (config?.job !== this.config?.job) this.#close(config ? "Opening the fit…" : "");
    if (!config) return;
    try {
      // One after the other: the first has the server work out the rates, and the second reuses them.
      const about = await request(this.url("about", {}, config));
      const rates = await request(this.url("rates", {}, config));
      if (config === this.wanted) this.#open(config, about, rates);
    } catch ({ message }) {
      if (config === this.wanted) this.#close(message);
    }
  }

  destroy() {
    this.#close("");
    this.map.destroy();
  }

  set(changes) {
    Object.assign(this.view, changes);
    this.render();
    this.remember();
  }

  render() {
    if (!this.desk.hidden) this.parts.forEach((part) => part.render());
  }

  remember() {
    this.writing ??= setTimeout(() => {
      this.writing = null;
      if (this.config) writeView(this.view, this.about);
    }, ADDRESS_MS);
  }

  get threshold() {
    return this.view.threshold ?? this.about.threshold;
  }

  /** This window's uncertainty (0) or chance (1) by cell. One answer covers the whole slider. */
  spread(which) {
    const { view, threshold, surface: { size, slots } } = this;
    const { value, problem } = this.spreads.get(this.url("spread", { ...daysQuery(view), span: view.span, threshold }));
    this.spreadProblem = problem;
    const start = (which * slots + view.slot) * size;
    return value?.subarray(start, start + size) ?? null;
  }

  url(route, query, { job, revision } = this.config) {
    return `/api/fits/${job}/${route}?${new URLSearchParams({ ...query, revision })}`;
  }

  download(file, query) {
    return `/download/fit/${this.config.job}/${file}?${new URLSearchParams(query)}`;
  }

  #open(config, about, rates) {
    const arriving = config.job !== this.config?.job;
    if (arriving) {
      // A cell's number means nothing on another grid.
      if (this.about && this.about.area !== about.area) window.crimeclock.remember({ cell: null });
      this.view = readView(about);
    }
    Object.assign(this, { config, about, surface: new Surface(about, rates) });
    this.notes.textContent = [`Source: ${about.source}.`, ...about.notes].join(" ");
    this.status.textContent = "";
    this.desk.hidden = false;
    this.map.setScene(about.scene);
    if (arriving && this.view.camera) this.#restoreCamera();
    Object.assign(this.node.dataset, { job: config.job, revision: config.revision });
    window.crimeclock.remember({ fit: config.job, dataset: null });
    this.render();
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
      writeView(this.view, this.about);
      this.#pauseInPlace();
    }
    this.config = null;
    this.desk.hidden = true;
    this.status.textContent = message;
    delete this.node.dataset.job;
  }

  /** Stop the clock without redrawing the lists under the pointer. */
  #pauseInPlace() {
    this.view.playing = false;
    this.parts.find((part) => part instanceof Timeline).render();
    this.map.redraw("lines");
    this.remember();
  }
}
