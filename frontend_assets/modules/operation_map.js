// An operation's area and ring. On the form, a click adds a corner or chooses a district.
import { project } from "./canvas/camera.js";
import { emphasise, pathOf, ringsOf, stroke } from "./canvas/shapes.js";
import { colour, el } from "./dom.js";
import MapView from "./map_view.js";

const setProps = (id, props) => window.dash_clientside.set_props(`operation-${id}`, props);

export default class OperationMap extends MapView {
  /** The corners of each area, the last being the one that is being drawn. */
  outlines = [[]];
  shapes = [];

  constructor(node) {
    super(node);
    this.map.decorate = (context) => this.#decorate(context);
    this.map.addEventListener("pick", ({ detail }) => this.#pick(detail));
    const tool = (label, change) => el("button.button.small", { type: "button", onclick: () => this.#edit(change) }, label);
    this.tools = el(
      "div.drawing-tools",
      { hidden: true },
      tool("Add another area", (outlines) => outlines.at(-1).length > 2 && outlines.push([])),
      tool("Undo corner", (outlines) => (outlines.at(-1).length || !outlines[1] ? outlines.at(-1).pop() : outlines.pop())),
      tool("Clear", (outlines) => outlines.splice(0, outlines.length, [])),
    );
    node.append(this.tools);
  }

  configure(scene) {
    if (!scene) return;
    Object.assign(this, { source: scene.source, chosen: scene.chosen, shapes: scene.shapes.map(ringsOf) });
    this.tools.hidden = this.source !== "drawn";
    super.configure(scene);
  }

  #edit(change) {
    change(this.outlines);
    this.shapes = [];
    this.map.redraw("lines");
    setProps("corners", { data: structuredClone(this.outlines) });
  }

  #pick({ lon, lat }) {
    if (this.source === "drawn") return this.#edit((outlines) => outlines.at(-1).push([lon, lat]));
    const name = this.source === "districts" && this.map.districtAt([lon, lat]);
    if (!name) return;
    this.chosen = this.chosen.includes(name) ? this.chosen.filter((other) => other !== name) : [...this.chosen, name];
    setProps("districts", { value: this.chosen });
  }

  #decorate(context) {
    const { camera } = this.map;
    const [area, ring] = this.shapes.map((rings) => pathOf(rings, camera));
    context.save();
    context.fillStyle = colour("accent");
    for (const [path, alpha] of [[ring, 0.1], [area, 0.28]]) {
      context.globalAlpha = alpha;
      if (path) context.fill(path, "evenodd");
    }
    context.restore();
    if (ring) stroke(context, ring, "accent", 1);
    if (area) emphasise(context, area, 1.5);
    if (this.source !== "drawn") return;
    const drawn = this.outlines.filter((corners) => corners.length).map((corners) => corners.map(project));
    emphasise(context, pathOf(drawn, camera), 1.5);
    context.fillStyle = colour("accent");
    for (const [x, y] of drawn.flat().map((corner) => camera.toScreen(corner))) context.fillRect(x - 3, y - 3, 6, 6);
  }
}
