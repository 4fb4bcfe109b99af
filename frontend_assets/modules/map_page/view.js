// What the user has chosen to see, and how the address bar and people spell it.
import { LAYERS } from "./layers.js";
import { weekdaysOf } from "./surface.js";

export const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
export const YEAR = 52; // weeks
const FRIDAY = 4;
const FIRST_TIME = "18:00";

const short = (day) => (day === "all" ? day : WEEKDAYS[day].slice(0, 3).toLowerCase());

/** The view in the address. Whatever is missing or makes no sense for this fit takes its default. */
export function readView({ labels, slotHours, scene, cellDistricts }) {
  const query = new URLSearchParams(location.search);
  const numeric = (key) => (query.get(key) ? Number(query.get(key)) : NaN);
  const positive = (key) => (numeric(key) > 0 && numeric(key) < Infinity ? numeric(key) : null);
  const cell = numeric("cell");
  const camera = query.get("map")?.split(",").map(Number);
  return {
    day: ["all", ...WEEKDAYS.keys()].find((day) => short(day) === query.get("day")) ?? FRIDAY,
    slot: slotAt(labels, /^\d\d:\d\d$/.test(query.get("time")) ? query.get("time") : FIRST_TIME),
    span: Math.max(1, Math.min(labels.length, Math.round((positive("hours") ?? 0) / slotHours))),
    playing: !query.has("time") && !matchMedia("(prefers-reduced-motion: reduce)").matches,
    layer: Object.hasOwn(LAYERS, query.get("layer")) ? query.get("layer") : "rate",
    linear: query.get("scale") === "linear",
    threshold: positive("above"),
    cell: cell in cellDistricts ? cell : null,
    district: scene.districts.find(({ name }) => name === query.get("district"))?.name ?? null,
    planning: query.has("plan"),
    planSize: positive("plan") ?? 10,
    planUnit: query.get("unit") === "area_km2" ? "area_km2" : "cells",
    camera: camera?.length === 3 && camera.every(Number.isFinite) ? camera : null,
  };
}

export function writeView(view, { labels, slotHours }) {
  window.crimeclock.remember({
    day: short(view.day),
    time: view.playing ? null : labels[view.slot],
    hours: view.span > 1 ? Number((view.span * slotHours).toFixed(3)) : null,
    layer: view.layer === "rate" ? null : view.layer,
    scale: view.linear ? "linear" : null,
    above: view.threshold,
    cell: view.cell,
    district: view.district,
    plan: view.planning ? view.planSize : null,
    unit: view.planning && view.planUnit !== "cells" ? view.planUnit : null,
    map: view.camera?.map((value, index) => value.toFixed(index < 2 ? 6 : 3)).join(","),
  });
}

/** The slot that holds a time of day. */
function slotAt(labels, time) {
  const minutes = (label) => 60 * Number(label.slice(0, 2)) + Number(label.slice(3));
  const since = (minutes(time) - minutes(labels[0]) + 1440) % 1440;
  return Math.floor((since * labels.length) / 1440);
}

export const hoursLabel = ({ slot, span }, { labels }, dash = "–") =>
  labels[slot] + dash + labels[(slot + span) % labels.length];

export function dayLabel({ day, slot }, { labels }) {
  if (day === "all") return "Every day";
  // The small hours belong to the evening before.
  return labels[slot] < labels[0] ? `${WEEKDAYS[day]} night` : WEEKDAYS[day];
}

/** What comes round once a week in this view: "Friday", or the "week" itself. */
export const weekName = ({ day }) => (day === "all" ? "week" : WEEKDAYS[day]);

export const windowLabel = (view, about) => `${dayLabel(view, about)}, ${hoursLabel(view, about)}`;

// The view in the words that the server's routes take.
export const daysQuery = ({ day }) => ({ weekdays: weekdaysOf(day).join(",") });
export const timeQuery = (view, about) => ({ ...daysQuery(view), hours: hoursLabel(view, about, "-") });
export const districtQuery = ({ district }) => (district === null ? {} : { district });
export const placeQuery = (view) => (view.cell === null ? districtQuery(view) : { cell: view.cell });
export const planQuery = (view, about) => ({
  ...timeQuery(view, about),
  ...districtQuery(view),
  [view.planUnit]: view.planSize,
});
