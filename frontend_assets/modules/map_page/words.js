// Weekdays, hours and dates as people say them.
import { number } from "../numbers.js";

export const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
export const EVERY_DAY = [...WEEKDAYS.keys()];
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const DAY_MS = 86_400_000;

export const brief = (day) => WEEKDAYS[day].slice(0, 3);

/** Records with dates alone have one slot a day. */
export const hasHours = ({ labels }) => labels.length > 1;

export const hoursText = ({ slot, span }, { labels }, dash) => labels[slot] + dash + labels[(slot + span) % labels.length];
export const hoursLabel = (window, about) => (hasHours(about) ? hoursText(window, about, "–") : "all day");

/** "Friday", "Fri and Sat", "Mon to Thu", "Mon, Wed, Fri" or "Every day". */
export function daysLabel(days) {
  if (days.length === 7) return "Every day";
  if (days.length === 1) return WEEKDAYS[days[0]];
  const starts = days.filter((day) => !days.includes((day + 6) % 7));
  if (starts.length > 1) return days.map(brief).join(days.length > 2 ? ", " : " and ");
  return `${brief(starts[0])} ${days.length > 2 ? "to" : "and"} ${brief((starts[0] + days.length - 1) % 7)}`;
}

export function dayLabel({ days, slot }, { labels }) {
  // The small hours belong to the evening before.
  const night = days.length < 7 && labels[slot] < labels[0];
  return daysLabel(days) + (night ? ` night${days.length > 1 ? "s" : ""}` : "");
}

export const windowLabel = (window, about) => `${dayLabel(window, about)}, ${hoursLabel(window, about)}`;

/** What comes round once a week in a window, so many times: "52 Fridays", or "52 weeks". */
export const weeksLabel = (days, count) =>
  `${count === 1 ? "one" : count.toLocaleString("en")} ${days.length === 1 ? WEEKDAYS[days[0]] : "week"}${count === 1 ? "" : "s"}`;

/** A week's expected count. A small one is said as how often it comes: "1 in 13 Fridays". */
export function often(mean, days) {
  if (mean >= 0.5) return number(mean);
  if (mean < 0.002) return "almost never";
  return `1 in ${weeksLabel(days, Number((1 / mean).toPrecision(mean > 0.1 ? 1 : 2)))}`;
}

export const capital = (text) => text[0].toUpperCase() + text.slice(1);

// Dates are ISO text, and a run of them is { from, days }.
export const daysAfter = (date, days) => new Date(Date.parse(date) + days * DAY_MS).toISOString().slice(0, 10);
export const daysFrom = (first, last) => Math.round((Date.parse(last) - Date.parse(first)) / DAY_MS) + 1;
export const weekdayOf = (date) => (new Date(date).getUTCDay() + 6) % 7;

/** "7–13 Jan 2013" or "28 Jan – 3 Feb 2013". */
export function datesLabel({ from, days }) {
  const [first, last] = [from, daysAfter(from, days - 1)].map((date) => {
    const [year, month, day] = date.split("-").map(Number);
    return [day, MONTHS[month - 1], year];
  });
  const differing = first.findLastIndex((part, index) => part !== last[index]) + 1;
  return [first.slice(0, differing).join(" "), last.join(" ")].filter(Boolean).join(differing > 1 ? " – " : "–");
}
