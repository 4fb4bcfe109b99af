// A place's 24 hours: recorded incidents as bars, the expected count as a line in its band.
import { svg } from "../dom.js";
import { number, roundBelow } from "../numbers.js";
import { hourTicks } from "./timeline.js";

const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [320, 116, 26, 6, 18];

export function curve({ mean, low, high, observed }, { slot, span }, labels) {
  const slots = mean.length;
  const most = Math.max(...high, ...observed);
  const x = (position) => LEFT + ((WIDTH - LEFT) * position) / slots;
  const y = (value) => HEIGHT - BOTTOM - ((HEIGHT - BOTTOM - TOP) * value) / most;
  const points = (values) => values.map((value, index) => `${x(index + 0.5)},${y(value)}`);
  const column = (from, to, value, name) =>
    svg("rect", { class: name, x: x(from), width: x(to) - x(from), y: y(value), height: y(0) - y(value) });
  const step = roundBelow(most / 2);
  const levels = Array.from({ length: Math.floor(most / step) + 1 }, (_, index) => index * step);
  const peak = labels[mean.indexOf(Math.max(...mean))];

  return svg(
    "svg",
    { class: "curve", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `The day's curve, highest at ${peak}` },
    column(slot, Math.min(slot + span, slots), most, "window"),
    slot + span > slots && column(0, slot + span - slots, most, "window"),
    levels.flatMap((level) => [
      svg("line", { x1: LEFT, x2: WIDTH, y1: y(level), y2: y(level) }),
      svg("text", { x: LEFT - 5, y: y(level) + 3, "text-anchor": "end" }, number(level)),
    ]),
    observed.map((count, index) => count > 0 && column(index + 0.15, index + 0.85, count, "recorded")),
    svg("polygon", { class: "band", points: [...points(high), ...points(low).reverse()].join(" ") }),
    svg("polyline", { class: "mean", points: points(mean).join(" ") }),
    hourTicks(labels, 6).map(([share, text]) =>
      svg("text", { x: Math.min(x(share * slots), WIDTH - 22), y: HEIGHT - 4, "text-anchor": "middle" }, text),
    ),
  );
}
