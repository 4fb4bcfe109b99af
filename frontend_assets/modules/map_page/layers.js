// What the map can show. Each part is given a pane: { source, window, view, threshold, spread }.
// `values` gives null while the server is still at work, or when `lack` says why there are none.
// `byBlock` has the values and the scale for blocks, which take the place of squares close up.
import { number } from "../numbers.js";

const RATE_UNIT = "per km² per hour";
export const RATIOS = { low: 0.25, high: 4, log: true, ramp: "diverging", format: "times" };

const otherDays = ({ source, window }) => source.weekdays.filter((day) => !window.days.includes(day));

export const LAYERS = {
  rate: {
    label: "Expected",
    help: () => "The stronger the colour, the more incidents to expect.",
    values: ({ source, window }) => source.surface.rate(window),
    scale: ({ source: { about: { rateRange: [low, high] } }, view: { linear } }) => ({
      title: "Expected incidents", unit: RATE_UNIT, low: linear ? 0 : low, high, log: !linear,
    }),
    byBlock: {
      values: ({ source, window }) => source.blocks.expected(source.totals(window)),
      scale({ source, window, view: { linear } }) {
        const hours = source.weeks(window.days) * window.days.length * window.span * source.about.slotHours;
        const [low, high] = source.blocks.hourRange.map((rate) => rate * hours);
        return { title: "Expected incidents", unit: `at the place, in ${source.covered(window)}`, low: linear ? 0 : low, high, log: !linear };
      },
    },
  },
  uncertainty: {
    label: "Uncertainty",
    extra: true,
    help: () => "How far off the expected rate may be (one standard deviation). It is widest where incidents are few.",
    values: (pane) => pane.spread(0),
    scale: () => ({
      title: "Uncertainty", unit: "typical error, as % of the rate", low: 0, high: 1, ramp: "spread", format: "percent",
    }),
  },
  chance: {
    label: "Chance above",
    extra: true,
    help: () => "How sure the model is that the true rate passes your threshold.",
    values: (pane) => pane.spread(1),
    scale: ({ threshold }) => ({
      title: "Chance that the rate is", unit: `above ${number(threshold)} ${RATE_UNIT}`, low: 0, high: 1, format: "chance",
    }),
  },
  relative: {
    label: "Busy hours",
    extra: true,
    inSmall: "Against the daily average",
    help: () => "Is this a busy hour for the place? 2× is twice its own average over the day, however quiet it is.",
    values: ({ source, window }) => source.surface.againstDay(window),
    scale: () => ({ title: "Against the whole day", unit: "the place's daily average", ...RATIOS }),
  },
  weekday: {
    label: "Busy days",
    extra: true,
    inSmall: "Against the other days",
    help: () => "Is this a busy day for the place? 2× is twice what it has in the same hours on other days.",
    lack: (pane) => !otherDays(pane).length && "No other days are left to set these against. Choose fewer weekdays.",
    values: (pane) => (otherDays(pane).length ? pane.source.surface.againstDays(pane.window, otherDays(pane)) : null),
    scale: () => ({ title: "Against other days", unit: "the same hours on other days", ...RATIOS }),
  },
  observed: {
    label: "Recorded",
    help: ({ source }) => `The incidents themselves, ${source.about.period}, with no model.`,
    lack: ({ source }) => source.dates && "Nothing is recorded yet for these dates. Choose the typical week.",
    values: ({ source, window }) => (source.dates ? null : source.surface.observed(window).map((count) => count || NaN)),
    scale: ({ source, window, view }) => ({
      title: "Recorded incidents", unit: "in the cell, in the period", format: "count",
      low: view.linear ? 0 : 0.5, high: Math.max(5, source.surface.mostObserved(window)), log: !view.linear,
    }),
    byBlock: {
      values: ({ source, window }) => (source.dates ? null : source.blocks.recorded(window, source.surface.slots).map((count) => count || NaN)),
      scale: (pane) => ({ ...LAYERS.observed.scale(pane), unit: "at the place, in the period" }),
    },
  },
};

/** One scale that covers every pane. */
export function sharedScale(layer, panes) {
  const scales = panes.map(layer.scale);
  return { ...scales[0], low: Math.min(...scales.map(({ low }) => low)), high: Math.max(...scales.map(({ high }) => high)) };
}
