"""A backtest's forecasts, set against what happened."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.backtesting.scores import TOP_SHARE, hit_rate, log_gain, ranked_probability_score
from crimeclock.day_counts import DayCounts
from crimeclock.days import covered_days
from crimeclock.forecasting.counts import Counts
from crimeclock.sampling.messages import Message
from crimeclock.scoring.street_length import StreetHits, street_findings
from crimeclock.sensitive import blanked
from crimeclock.study.study import Study

LABELS = {"recent": "Recent counts", "kde": "Tuned kernel density"}
_TOO_RARE = 0.025  # the chance of so many misses, were the range right


def scored_days(study: Study) -> BoolArray:
    """[T] those that the records cover everywhere."""
    return covered_days(study.period, (*study.gaps, *(one.days for one in study.lacks.blanks)))


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    study: Study  # of the whole period, on the first origin's grid
    days: int
    leads: list[int]  # days between an origin and the start of each window forecast from it
    covers: FloatArray  # [districts, N]
    forecasts: list[Message]  # as `steps.stretch` gives them
    alarms: list[bool]  # for each fortnight scanned
    refit_days: int
    notes: tuple[str, ...]
    streets: tuple[StreetHits, ...] = ()  # where there are street lines

    def __repr__(self) -> str:
        return f"<Backtest {self.study.spec.crime_type}: {len(self.forecasts)} origins>"

    def _date(self, day: int) -> date:
        return self.study.period[0] + timedelta(day)

    @cached_property
    def _counts(self) -> tuple[DayCounts, DayCounts]:
        """Of the days scored: those on the map, and those with the unplaced too."""
        assert self.study.daily
        scored, placed = scored_days(self.study), self.study.daily
        placed, whole = (
            DayCounts(*(column[scored[counts.day]] for column in vars(counts).values()))
            for counts in (placed, placed + self.study.lacks.borrowed)
        )
        return placed, whole

    def _recorded(self, day: int, unplaced: bool = True) -> FloatArray:
        return self._counts[unplaced].between(day, day + self.days).by_cell(self.study.grid.size)

    @cached_property
    def observed(self) -> FloatArray:
        """[origins, N] of those with a place."""
        return np.array([self._recorded(one["day"], unplaced=False) for one in self.forecasts])

    @cached_property
    def origins(self) -> list[dict[str, Any]]:
        return [
            {
                "from": self._date(one["day"]).isoformat(),
                "observed": int(self._recorded(one["day"]).sum()),
                "expected": float(one["totals"][0]),
                "low": int(one["ranges"][0, 0, 0]),
                "high": int(one["ranges"][0, 0, 1]),
            }
            for one in self.forecasts
        ]

    @cached_property
    def models(self) -> list[dict[str, Any]]:
        """Ours, then the baselines, whose counts are Poisson."""
        record, area, found = self.study.spec.record, self.study.grid.area, []
        totals, rng = np.array([one["observed"] for one in self.origins]), np.random.default_rng(0)
        for place, (name, label) in enumerate(({record.name: "This forecast"} | LABELS).items()):
            shares = np.array([one["shares"][place] for one in self.forecasts])
            draws = [
                rng.poisson(one["totals"][place], len(one["draws"])) if place else one["draws"]
                for one in self.forecasts
            ]
            low, high = np.transpose([Counts(0, some).range for some in draws])
            found.append(
                {
                    "name": name,
                    "label": label,
                    "log_gain": log_gain(shares, self.observed, area),
                    "hit_rate": hit_rate(shares, self.observed, area),
                    "rps": float(np.mean(list(map(ranked_probability_score, draws, totals)))),
                    "coverage": float(np.mean((low <= totals) & (totals <= high))),
                }
            )
        return found

    @cached_property
    def coverage(self) -> list[dict[str, Any]]:
        """How often the 90% range held, for windows that end so many days after their origin."""
        covered, found = scored_days(self.study), []
        covers = np.vstack([np.ones(self.study.grid.size), self.covers])
        for place, lead in enumerate(self.leads):
            held = []
            for one in self.forecasts:
                if place < len(one["ranges"]) and covered[one["day"] + lead :][: self.days].any():
                    counts = np.round(covers @ self._recorded(one["day"] + lead))
                    low, high = one["ranges"][place].T
                    held.append((low <= counts) & (counts <= high))
            if held:
                region, *districts = np.mean(held, axis=0).tolist()
                found.append(
                    {
                        "days_ahead": lead + self.days,
                        "region": region,
                        "districts": float(np.mean(districts)) if districts else None,
                        "origins": len(held),
                    }
                )
        return found

    @property
    def verdict(self) -> str:
        ours, recent, kde = self.models
        count = len(self.forecasts)
        held = round(ours["coverage"] * count)
        verdict = f"The 90% range held {held} times in {count}"
        verdict += f"; recent counts' own held {round(recent['coverage'] * count)}."
        if bdtr(held, count, 0.9) < _TOO_RARE:
            verdict += " Ours missed more often than chance explains, so allow for a wider range."
        if ours["hit_rate"] is None:
            return verdict
        return (
            f"{verdict} The busiest {TOP_SHARE:.0%} of the forecast's map caught "
            f"{ours['hit_rate']:.0%} of the incidents, against {recent['hit_rate']:.0%} for recent "
            f"counts and {kde['hit_rate']:.0%} for a tuned kernel density."
        ) + "".join(f" {said}" for said in street_findings(self.streets))

    def summary(self) -> dict[str, Any]:
        """What `crimeclock backtest --json` prints."""
        scans, raised = len(self.alarms), sum(self.alarms)
        return {
            "crime_type": self.study.spec.crime_type,
            "from": self.origins[0]["from"],
            "to": self._date(self.forecasts[-1]["day"] + self.days - 1).isoformat(),
            "days": self.days,
            "refit_days": self.refit_days,
            "origins": self.origins,
            "models": self.models,
            "streets": [each.summary() for each in self.streets],
            "coverage": self.coverage,
            "alarms": {
                "scans": scans,
                "with_cluster": raised,
                "rate": raised / scans if scans else None,
            },
            "verdict": self.verdict,
            "notes": list(self.notes),
        }

    def table(self) -> pd.DataFrame:
        """A row for each origin and cell."""
        grid, count = self.study.grid, len(self.forecasts)
        expected = [one["totals"][0] * one["shares"][0].astype(float) for one in self.forecasts]
        return pd.DataFrame(
            {
                "from": np.repeat([one["from"] for one in self.origins], grid.size),
                "cell": np.tile(np.arange(grid.size), count),
                "lon": np.tile(grid.lonlat[:, 0], count),
                "lat": np.tile(grid.lonlat[:, 1], count),
                "area_km2": np.tile(grid.area, count),
                "expected": np.concatenate(expected),
                "observed": blanked(self.observed.ravel(), self.study.sensitive),
            }
        )
