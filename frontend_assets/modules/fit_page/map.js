// The map beside the form: draw a box, click districts, place and drag landmarks.
import { project, unproject } from "../canvas/camera.js";
import { CanvasMap } from "../canvas/map.js";
import { drawLandmarks, emphasise, pathOf, stroke } from "../canvas/shapes.js";
import { el } from "../dom.js";
import { number, unpack } from "../numbers.js";
import { marks } from "./marks.js";

const GRAB_PIXELS = 12;
const LEAST_RULED_PIXELS = 9;
const setValue = (id, value) => window.dash_clientside.set_props(id, { value });
const form = () => window.crimeclock.region ?? {};
const placed = () => marks.all.filter(({ lon, lat }) => Number.isFinite(lon) && Number.isFinite(lat));

export default class FitMap {
  constructor(node) {
    const map = (this.map = new CanvasMap(node));
    // The legend comes and goes with the grid, and the city must not jump when it does.
    map.keepClear = node.appendChild(el("div.legend-room"));
    map.grab = (pixel) => this.#grabLandmark(pixel) ?? this.#startBox(pixel);
    map.decorate = (context, labeller) => this.#decorate(context, labeller);
    map.describe = (cell) => [el("strong", {}, number(map.values[cell] || 0)), " incidents"];
    map.addEventListener("pick", ({ detail }) => this.#pick(detail));
    marks.addEventListener("change", () => {
      if (marks.placing) map.surface.focus({ preventScroll: true });
      map.redraw("lines");
    });
    window.addEventListener("regionchange", () => {
      this.draft = null;
      map.redraw("lines");
    });
  }

  configure(scene) {
    if (!scene) return;
    this.map.setScene(scene);
    this.map.setValues(scene.values && unpack(scene.values), scene.scale);
  }

  destroy() {
    this.map.destroy();
  }

  #lonlat(pixel) {
    return unproject(this.map.camera.toWorld(pixel));
  }

  #pick({ lon, lat }) {
    if (marks.placing) return marks.add({ lon, lat });
    const { region, districts } = form();
    const name = region === "districts" && this.map.districtAt([lon, lat]);
    if (!name) return;
    const others = districts.filter((other) => other !== name);
    setValue("fit-districts", districts.includes(name) ? others : [...others, name]);
  }

  #grabLandmark([x, y]) {
    const mark = placed().find(({ lon, lat }) => {
      const [markX, markY] = this.map.camera.toScreen(project([lon, lat]));
      return Math.hypot(markX - x, markY - y) < GRAB_PIXELS;
    });
    return mark && { move: (pixel) => marks.move(mark, ...this.#lonlat(pixel)), drop: () => marks.commit() };
  }

  #startBox(start) {
    if (form().region !== "box") return null;
    const move = (pixel) => {
      const [[lonA, latA], [lonB, latB]] = [this.#lonlat(start), this.#lonlat(pixel)];
      this.draft = [Math.min(lonA, lonB), Math.min(latA, latB), Math.max(lonA, lonB), Math.max(latA, latB)];
      this.map.redraw("lines");
    };
    return { move, drop: () => setValue("fit-box", this.draft.map((edge) => edge.toFixed(4)).join(", ")) };
  }

  #decorate(context, labeller) {
    const { camera, cells } = this.map;
    if (cells) {
      const [a, b] = cells.ring(0).map((corner) => camera.toScreen(corner));
      if (b[0] - a[0] >= LEAST_RULED_PIXELS) {
        context.save();
        context.clip(pathOf(this.map.outline, camera), "evenodd");
        stroke(context, pathOf(Array.from(cells.column, (_, cell) => cells.ring(cell)), camera), "card", 0.6, 0.7);
        context.restore();
      }
    }
    if (form().region === "districts") {
      const chosen = this.map.districts.filter(({ name }) => form().districts.includes(name));
      emphasise(context, pathOf(chosen.flatMap(({ rings }) => rings), camera), 1.5);
    }
    const box = form().region === "box" && (this.draft ?? form().box?.split(",").map(Number));
    if (box?.length === 4) {
      const [west, south, east, north] = box;
      const ring = [[west, south], [east, south], [east, north], [west, north]].map(project);
      emphasise(context, pathOf([ring], camera), 1.5);
    }
    drawLandmarks(context, camera, placed(), labeller);
  }
}
