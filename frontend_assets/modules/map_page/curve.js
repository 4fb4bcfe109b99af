// A place's day: recorded incidents as bars, the expected count as a line in its band.
// It runs on into the next day as far as a window can, so the bars lit are always those counted.
import { svg } from "../dom.js";
import { number, roundBelow } from "../numbers.js";
import { hourTicks, nextDayLabel } from "./track.js";

const [WIDTH, HEIGHT, TOP, BOTTOM, DIGIT] = [320, 108, 6, 18, 6];
const [SPARSE, MOST_DOTS] = [0.6, 12];

export function curve(place, view, labels) {
  const { slot, span } = view;
  const slots = labels.length + span - 1;
  const [mean, low, high, observed] = ["mean", "low", "high", "observed"].map((key) => [...place[key], ...place.next[key]].slice(0, slots));
  // Where one incident towers over the curve, each is a dot, and the axis is the curve's.
  const sparse = Math.max(...high) < SPARSE && Math.max(...observed) <= MOST_DOTS;
  const most = Math.max(...high, ...(sparse ? [] : observed));
  const step = roundBelow(most / 2);
  const levels = Array.from({ length: Math.floor(most / step) + 1 }, (_, index) => index * step);
  const left = 8 + DIGIT * Math.max(3, ...levels.map((level) => number(level).length));
  const x = (position) => left + ((WIDTH - left) * position) / slots;
  const y = (value) => HEIGHT - BOTTOM - ((HEIGHT - BOTTOM - TOP) * value) / most;
  const points = (values) => values.map((value, index) => `${x(index + 0.5)},${y(value)}`);
  const column = (from, to, value, name) =>
    svg("rect", { class: name, x: x(from), width: x(to) - x(from), y: y(value), height: y(0) - y(value) });
  const dots = (length, index) => Array.from({ length }, (_, up) => svg("circle", { class: "recorded", cx: x(index + 0.5), cy: y(0) - 3.5 - 6 * up, r: 2.4 }));
  const peak = labels[place.mean.indexOf(Math.max(...place.mean))];
  const dawn = x(labels.length);

  return svg(
    "svg",
    { class: "curve", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `The day's curve, highest at ${peak}` },
    column(slot, slot + span, most, "window"),
    levels.flatMap((level) => [
      svg("line", { x1: left, x2: WIDTH, y1: y(level), y2: y(level) }),
      svg("text", { x: left - 5, y: y(level) + 3, "text-anchor": "end" }, number(level)),
    ]),
    observed.flatMap((count, index) => (sparse ? dots(count, index) : count > 0 && column(index + 0.15, index + 0.85, count, "recorded"))),
    svg("polygon", { class: "band", points: [...points(high), ...points(low).reverse()].join(" ") }),
    svg("polyline", { class: "mean", points: points(mean).join(" ") }),
    span > 1 && svg("line", { class: "dawn", x1: dawn, x2: dawn, y1: TOP, y2: y(0) }),
    WIDTH - dawn > DIGIT * nextDayLabel(view).length + 4 && svg("text", { x: WIDTH, y: TOP + 8, "text-anchor": "end" }, nextDayLabel(view)),
    hourTicks(labels, slots, slots > 1.5 * labels.length ? 12 : 6).map(([share, text]) =>
      svg("text", { x: Math.min(x(share * slots), WIDTH - 22), y: HEIGHT - 4, "text-anchor": "middle" }, text),
    ),
  );
}
