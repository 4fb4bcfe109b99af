"""Replicates of the calendar: 30 weeks with a gap, New Year's Day, and perhaps late reports."""

from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np

from crimeclock.street.calendar.totals import dates, late
from crimeclock.street.calendar.totals.chain import Chain, warm_up
from crimeclock.street.calendar.totals.draws import TotalsDraws
from crimeclock.street.calendar.totals.model import Totals
from crimeclock.street.calendar.totals.priors import (
    CENTRES,
    LEVEL_SD,
    SPREADS,
    STEP_FREEDOM,
    WEEKDAY_SD,
    Scales,
)
from crimeclock.street.calendar.totals.updating import updated

DAYS, AHEAD, USUAL = 208, 28, 15.0
FIRST_DAY = date(2011, 9, 5).toordinal()


def simulate(rng, days=DAYS):
    """Totals from the prior, written out step by step, with the truth behind them."""
    scales = Scales.from_logs(rng.normal(CENTRES, SPREADS))
    week = (np.arange(days + AHEAD) + -days % 7) // 7
    trend, swing = [rng.normal(0, LEVEL_SD)], [rng.normal(0, scales.swing_sd)]
    shock_sd = scales.swing_sd * np.sqrt(1 - scales.persistence**2)
    for _ in range(week[-1]):
        trend.append(trend[-1] + scales.trend_sd * rng.standard_t(STEP_FREEDOM))
        swing.append(scales.persistence * swing[-1] + rng.normal(0, shock_sd))
    sds = [
        np.full(7, WEEKDAY_SD),
        scales.season_sd * np.sqrt(dates.SEASON_SHARES),
        scales.special_sd * dates.SPECIAL_SIZES,
    ]
    effects = rng.normal(0, np.concatenate(sds))
    by_date = dates.design(FIRST_DAY + np.arange(days + AHEAD)) @ effects
    means = USUAL * np.exp(np.add(trend, swing)[week] + by_date)
    noisy = means * rng.gamma(scales.day_sd**-2, scales.day_sd**2, len(means))
    noisy[days - late.LATE_DAYS : days] *= rng.choice(late.REPORTED, p=late.CHANCES)
    counts, covered = rng.poisson(noisy), np.ones(days, bool)
    covered[40:57] = False
    truth = scales._asdict() | {
        "last week's trend": trend[week[days - 1]] + np.log(USUAL),
        "last day's rate": means[days - 1],
        "a rate in the gap": means[48],
        "a yearly wave": effects[dates.SEASON][0],
        "New Year's Day": effects[dates.SPECIAL][0],
        "next week's count": counts[days : days + 7].sum() + rng.random(),
        "the fourth week's count": counts[-7:].sum() + rng.random(),
    }
    return Totals(counts[:days], covered, FIRST_DAY, np.full(7, USUAL)), truth


def quantities(draws, totals, rng):
    last = FIRST_DAY + len(totals.counts) - 1
    rates = draws.rates(np.array([last, FIRST_DAY + 48]), last)
    ahead = draws.ahead(last, AHEAD, rng)

    def counts(some):  # one path for each draw; the fraction breaks ties
        return rng.poisson(draws.summed(some, rng))[: len(rates)] + rng.random(len(rates))

    return dict(zip(Scales._fields, np.exp(draws.log_scales.T), strict=True)) | {
        "last week's trend": draws.trend[:, -1],
        "last day's rate": rates[:, 0],
        "a rate in the gap": rates[:, 1],
        "a yearly wave": draws.effects[:, dates.SEASON][:, 0],
        "New Year's Day": draws.effects[:, dates.SPECIAL][:, 0],
        "next week's count": counts(ahead[:, :7]),
        "the fourth week's count": counts(ahead[:, -7:]),
    }


class _NoHastingsRatio(Chain):
    def _propose(self, afresh, rng):
        return super()._propose(afresh, rng)[0], 0.0


@dataclass(frozen=True)
class Replicate:
    kind: type = Chain
    misread: int = 1  # multiplies the counts that the sampler sees

    def __call__(self, rng, iterations=240):
        totals, truth = simulate(rng)
        totals = replace(totals, counts=self.misread * totals.counts)
        with np.errstate(all="ignore"):
            guide, warmed = warm_up(totals, rng, lambda: None)
            chain = self.kind(totals, guide, warmed.log_scales, warmed.state)
            draws = TotalsDraws(**totals.as_draws(*chain.run(iterations, rng, lambda: None)))
        found = quantities(draws, totals, rng)
        return {name: (value, found[name]) for name, value in truth.items()}


def update_replicate(rng, misread=1):
    """The quick update, which is told the true scales."""
    totals, truth = simulate(rng)
    totals = replace(totals, counts=misread * totals.counts)
    log_scales = np.log([truth.pop(name) for name in Scales._fields])
    found = quantities(updated(totals, np.tile(log_scales, (40, 1)), rng), totals, rng)
    return {name: (value, found[name]) for name, value in truth.items()}


REPLICATES = {
    "calendar": Replicate(),
    "calendar-update": update_replicate,
    "calendar-broken": Replicate(_NoHastingsRatio),
    "calendar-counts-broken": Replicate(misread=2),
    "calendar-update-broken": partial(update_replicate, misread=2),
}
