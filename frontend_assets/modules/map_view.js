// A map driven from Dash: see `map_view` in shell/maps.py.
import { CanvasMap } from "./canvas/map.js";
import { unpack } from "./numbers.js";

const everyMap = new Set();

export default class MapView {
  constructor(node) {
    this.node = node;
    this.map = new CanvasMap(node);
    this.map.addEventListener("move", () => this.#partners().forEach((other) => other.map.follow(this.map)));
    this.map.caption = () => ({ title: this.map.scene.label, subtitle: node.dataset.subtitle, notes: this.map.scene.notes });
    const [leader] = this.#partners();
    if (leader) this.map.follow(leader.map);
    everyMap.add(this);
  }

  configure(scene) {
    if (!scene) return;
    this.scale = scene.scale;
    this.values = scene.values && unpack(scene.values);
    this.map.setScene(scene);
    this.showFrame();
  }

  showFrame() {
    if (!this.values) return this.map.setValues(null, null);
    const { size } = this.map.cells;
    const frame = Number(this.node.dataset.frame ?? 0) % (this.values.length / size);
    this.map.setValues(this.values.subarray(frame * size, (frame + 1) * size), this.scale);
  }

  destroy() {
    everyMap.delete(this);
    this.map.destroy();
  }

  #partners() {
    const { group } = this.node.dataset;
    return [...everyMap].filter((other) => group && other !== this && other.node.dataset.group === group);
  }
}
