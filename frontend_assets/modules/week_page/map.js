// Next week's forecast, with each unusual cluster ringed and numbered as in the list above it.
import { project } from "../canvas/camera.js";
import { emphasise } from "../canvas/shapes.js";
import { colour } from "../dom.js";
import MapView from "../map_view.js";

const METRES_A_DEGREE = 111_195;
const LEAST_RADIUS = 9; // pixels
const SURROUNDINGS = 3; // radii that show round a chosen cluster

export default class WeekMap extends MapView {
  clusters = [];

  constructor(node) {
    super(node);
    this.map.decorate = (context, labeller) =>
      this.clusters.forEach((cluster, index) => this.#ring(context, labeller, cluster, index + 1));
    node.closest(".card").addEventListener("click", ({ target }) => {
      const cluster = this.clusters[target.closest("[data-cluster]")?.dataset.cluster];
      if (cluster) this.#goTo(cluster);
    });
  }

  configure(scene) {
    this.clusters = scene.clusters;
    super.configure(scene);
  }

  #goTo({ lon, lat, metres }) {
    const north = (SURROUNDINGS * metres) / METRES_A_DEGREE;
    const east = north / Math.cos((lat * Math.PI) / 180);
    this.map.camera.frame([lon - east, lat - north, lon + east, lat + north], 0);
    this.map.moved();
    this.node.scrollIntoView({ block: "nearest", behavior: "smooth" });
  }

  #ring(context, labeller, { lon, lat, metres }, number) {
    const { camera } = this.map;
    const [x, y] = camera.toScreen(project([lon, lat]));
    const radius = Math.max(LEAST_RADIUS, metres / camera.metresPerPixel);
    const ring = new Path2D();
    ring.arc(x, y, radius, 0, 2 * Math.PI);
    emphasise(context, ring, 2);
    const tag = [x + (radius + 6) * Math.SQRT1_2, y - (radius + 6) * Math.SQRT1_2];
    labeller.reserve(tag, 20, 20);
    context.save();
    context.beginPath();
    context.arc(...tag, 10, 0, 2 * Math.PI);
    context.fillStyle = colour("ink");
    context.fill();
    Object.assign(context, { fillStyle: colour("card"), font: "650 12px Inter, sans-serif", textAlign: "center", textBaseline: "middle" });
    context.fillText(number, tag[0], tag[1] + 0.5);
    context.restore();
  }
}
