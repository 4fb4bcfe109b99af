// The five things that the map can show. `values` gives null while the server is still at work.
import { number } from "../numbers.js";

const RATE_UNIT = "per km² per hour";

export const LAYERS = {
  rate: {
    label: "Expected",
    help: () => "How many incidents the model expects, for the size of the place and the time.",
    values: ({ surface, view }) => surface.rate(view),
    scale: ({ about: { rateRange: [low, high] }, view: { linear } }) => ({
      title: "Expected incidents", unit: RATE_UNIT, low: linear ? 0 : low, high, log: !linear,
    }),
  },
  uncertainty: {
    label: "Uncertainty",
    help: () => "How far off the expected rate may be (one standard deviation). It is widest where incidents are few.",
    values: (page) => page.spread(0),
    scale: () => ({
      title: "Uncertainty", unit: "typical error, as % of the rate", low: 0, high: 1, ramp: "spread", format: "percent",
    }),
  },
  chance: {
    label: "Chance above",
    help: () => "How sure the model is that the true rate passes your threshold.",
    values: (page) => page.spread(1),
    scale: ({ threshold }) => ({
      title: "Chance that the rate is", unit: `above ${number(threshold)} ${RATE_UNIT}`, low: 0, high: 1, format: "chance",
    }),
  },
  relative: {
    label: "Against its day",
    help: () => "Each place against its own daily mean: when it peaks, however busy it is.",
    values: ({ surface, view }) => surface.againstDay(view),
    scale: () => ({
      title: "Expected rate", unit: "of the cell's own daily mean", low: 0.25, high: 4, log: true, ramp: "diverging", format: "times",
    }),
  },
  observed: {
    label: "Recorded",
    help: ({ about }) => `The incidents themselves, ${about.period}, with no model.`,
    values: ({ surface, view }) => surface.observed(view).map((count) => count || NaN),
    scale: ({ surface, view }) => ({
      title: "Recorded incidents", unit: "in the cell, in the period",
      low: view.linear ? 0 : 0.5, high: Math.max(5, surface.mostObserved(view)), log: !view.linear,
    }),
  },
};
