// What the user has chosen to see, and how the address bar and the server's routes spell it.
// A window is { days, slot, span }: `span` slots from `slot`, on each of some weekdays.
import { LAYERS } from "./layers.js";
import { EVERY_DAY, hoursText, WEEKDAYS } from "./words.js";

const FRIDAY = 4;

const short = (day) => WEEKDAYS[day].slice(0, 3).toLowerCase();
const writeDays = (days) => (days.length === 7 ? "all" : days.map(short).join());
const readTime = (text) => (/^\d\d:\d\d$/.test(text) ? text : null);

function readDays(text) {
  const days = EVERY_DAY.filter((day) => text === "all" || text?.split(",").includes(short(day)));
  return days.length ? days : null;
}

/** What a plan may be sized by, the usual first. Sizes are metric; `each` is one of the units that people read. */
export function budgets({ blocks, scene: { units } }) {
  const long = units.long_metres / 1000;
  return {
    ...(blocks && { places: { label: "places", each: 1, usual: 15 } }),
    ...(blocks?.lines && { length_km: { label: `${units.long} of street`, each: long, usual: 2 * long } }),
    cells: { label: "squares", each: 1, usual: 10 },
    area_km2: { label: units.square, each: long ** 2, usual: long ** 2 },
  };
}

/** The view in the address. Whatever is missing or makes no sense for this fit takes its default. */
export function readView(about) {
  const query = new URLSearchParams(location.search);
  const numeric = (key) => (query.get(key) ? Number(query.get(key)) : NaN);
  const positive = (key) => (numeric(key) > 0 && numeric(key) < Infinity ? numeric(key) : null);
  const dates = (prefix) => {
    const from = query.get(`${prefix}from`);
    return /^\d{4}-\d\d-\d\d$/.test(from) ? { from, days: Math.ceil(positive(`${prefix}days`) ?? 7) } : null;
  };
  const [cell, time] = [numeric("cell"), readTime(query.get("time"))];
  const camera = query.get("map")?.split(",").map(Number);
  const pinnedTime = readTime(query.get("pin_time"));
  const pinned = readDays(query.get("pin_day")) && {
    job: query.get("pin_fit"),
    dates: dates("pin_"),
    days: readDays(query.get("pin_day")),
    // With no hours of its own, the pinned map keeps the same hours as the other.
    hours: pinnedTime && { time: pinnedTime, length: positive("pin_hours") ?? 0 },
  };
  const days = readDays(query.get("day")) ?? [time ? FRIDAY : about.busiest.day];
  const length = positive("hours") ?? (time ? 0 : about.busiest.length);
  const hours = { time: time ?? about.busiest.times[days[0]], length };
  const units = Object.keys(budgets(about));
  const planUnit = units.find((unit) => unit === query.get("unit")) ?? units[0];
  return {
    days,
    ...slotsOf(hours, about),
    playing: false,
    more: query.has("more"),
    dates: dates(""),
    pinned,
    pattern: { pattern: true, numbers: false }[query.get("ratio")] ?? null,
    layer: Object.hasOwn(LAYERS, query.get("layer")) ? query.get("layer") : "rate",
    linear: query.get("scale") === "linear",
    threshold: positive("above"),
    cell: Number.isInteger(cell) && cell >= 0 && cell < about.cells ? cell : null,
    block: query.get("block"),
    street: query.get("street"),
    district: about.scene.districts.find(({ name }) => name === query.get("district"))?.name ?? null,
    planning: query.has("plan"),
    planSize: positive("plan") ?? budgets(about)[planUnit].usual,
    planUnit,
    camera: camera?.length === 3 && camera.every(Number.isFinite) ? camera : null,
  };
}

export function writeView(view, about) {
  const { pinned } = view;
  const { time, length } = hoursOf(view, about);
  window.crimeclock.remember({
    day: writeDays(view.days),
    time,
    hours: view.span > 1 ? length : null,
    from: view.dates?.from,
    days: view.dates?.days,
    pin_fit: pinned?.job,
    pin_day: pinned && writeDays(pinned.days),
    pin_time: pinned?.hours?.time,
    pin_hours: pinned?.hours?.length,
    pin_from: pinned?.dates?.from,
    pin_days: pinned?.dates?.days,
    ratio: pinned && { true: "pattern", false: "numbers" }[view.pattern],
    more: view.more ? 1 : null,
    layer: view.layer === "rate" ? null : view.layer,
    scale: view.linear ? "linear" : null,
    above: view.threshold,
    cell: view.cell,
    block: view.block,
    street: view.street,
    district: view.district,
    plan: view.planning ? view.planSize : null,
    unit: view.planning && view.planUnit !== Object.keys(budgets(about))[0] ? view.planUnit : null,
    map: view.camera?.map((value, index) => value.toFixed(index < 2 ? 6 : 3)).join(","),
  });
}

/** A window's hours as { time, length }, which mean the same on any fit's clock. */
export const hoursOf = ({ slot, span }, { labels, slotHours }) => ({
  time: labels[slot],
  length: Number((span * slotHours).toFixed(3)),
});

/** The slot that holds the time, and the nearest span. */
export function slotsOf({ time, length }, { labels, slotHours }) {
  const minutes = (label) => 60 * Number(label.slice(0, 2)) + Number(label.slice(3));
  const since = (minutes(time) - minutes(labels[0]) + 1440) % 1440;
  return {
    slot: Math.floor((since * labels.length) / 1440),
    span: Math.max(1, Math.min(labels.length, Math.round(length / slotHours))),
  };
}

export const daysQuery = ({ days }) => ({ weekdays: days.join() });
export const slidingQuery = (window) => ({ ...daysQuery(window), span: window.span });
export const timeQuery = (window, about) => ({ ...daysQuery(window), hours: hoursText(window, about, "-") });
export const districtQuery = ({ district }) => (district === null ? {} : { district });
export function placeQuery(view) {
  const narrowest = ["block", "street", "cell"].find((key) => view[key] !== null);
  return narrowest ? { [narrowest]: view[narrowest] } : districtQuery(view);
}
export const planQuery = (view, about) => ({
  ...timeQuery(view, about),
  ...districtQuery(view),
  [view.planUnit]: view.planSize,
});
