"""The calendar as a fit holds it."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from threadpoolctl import threadpool_limits

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.days import LATE_DAYS
from crimeclock.forecasting.calendar import Components
from crimeclock.forecasting.counts import PATHS
from crimeclock.forecasting.history import History
from crimeclock.forecasting.past import PastForecasts
from crimeclock.street.calendar.drift.local_noise import LocalNoise
from crimeclock.street.calendar.drift.weights import (
    HALF_LIFE_OF,
    HALF_LIVES,
    OTHERS,
    OWN,
    USUAL,
    ForecastMap,
)
from crimeclock.street.calendar.ranges import NoisyWindow
from crimeclock.street.calendar.totals import dates, late
from crimeclock.street.calendar.totals.draws import TotalsDraws
from crimeclock.street.calendar.totals.priors import STEP_FREEDOM, Scales


@dataclass(frozen=True, eq=False)
class StreetCalendar(TotalsDraws):
    """Draws of how many each date has, and the drift, which is plugged in."""

    outlook_layers: FloatArray
    past_days: IntArray
    past_logs: IntArray
    recency_weights: FloatArray
    clump: FloatArray
    square_noise: FloatArray

    dimensions: ClassVar[dict[str, tuple[str, ...]]] = {
        "log_scales": ("sample", "scale"),
        "trend": ("sample", "week"),
        "swing": ("sample", "week"),
        "effects": ("sample", "effect"),
        "reported": ("sample", "last_day"),
        "widening": ("sample",),
        "winter_swing": ("sample",),
        "outlook_layers": ("half_life", "cell"),
        "past_days": ("origin",),
        "past_logs": ("origin", "cell"),
        "recency_weights": ("term",),
        "clump": ("one",),
        "square_noise": ("measure", "square"),
    }

    @classmethod
    def of(cls, arrays: dict[str, np.ndarray]) -> "StreetCalendar":
        """From a fit file of any format. Format 3 has its winter swing among the scales."""
        logs = arrays["log_scales"]
        found = dict.fromkeys(["widening", "winter_swing"], np.zeros_like(logs[:, 0])) | arrays
        if logs.shape[1] > len(Scales._fields):
            found |= {"winter_swing": logs[:, 3], "log_scales": np.delete(logs, 3, axis=1)}
        return cls(**found)

    @property
    def past(self) -> PastForecasts:
        return PastForecasts(self.past_days, self.past_logs)

    @property
    def noise(self) -> LocalNoise:
        return LocalNoise(float(self.clump[0]), *self.square_noise)

    def shares(self, lead_days: int = 0, days: int = 7) -> FloatArray:
        return ForecastMap(self.outlook_layers).shares(lead_days, days)

    def window(
        self,
        rates: FloatArray,
        shares: FloatArray,
        lead_days: int,
        rng: np.random.Generator,
        part: float = 1.0,
    ) -> NoisyWindow:
        return NoisyWindow.of(self, rates, shares, self.noise, lead_days, rng, part)

    def past_window(
        self, history: History, day: int, days: int, rng: np.random.Generator
    ) -> NoisyWindow:
        # These need SciPy, which a plain forecast starts sooner without.
        from crimeclock.street.calendar.totals.model import Totals
        from crimeclock.street.calendar.totals.updating import updated

        totals = Totals.of(history.before(day), late.NEVER)
        if history.arrived is not None:  # the days before it may still lack reports too
            by_day = np.pad(history.arrived[0], (history.days, 0), constant_values=1)
            totals = replace(totals, arrived=by_day[day : day + LATE_DAYS])
        with threadpool_limits(1):  # on matrices so small, threads mostly wait for one another
            draws = updated(totals, self.log_scales.astype(float), rng)
        rates = draws.ahead(history.first_day + day - 1, days, rng)
        ages = history.days - day - np.arange(days)
        recent = ages <= self.reported.shape[1]
        reported = self.reported[rng.integers(len(self.reported), size=PATHS)]
        rates[:, recent] *= reported[:, -ages[recent]]
        rates *= history.covered[day : day + days]
        shares = self.past.shares(day)
        assert shares is not None
        return NoisyWindow.of(draws, rates, shares, self.noise, 0, rng)

    def components(self, year: IntArray, recorded: IntArray) -> Components:
        season = np.exp(self.effects[:, dates.SEASON] @ self.design(year)[:, dates.SEASON].T)
        a_week = np.exp(self.effects[:, dates.WEEKDAYS]).sum(axis=1) * season.mean(axis=1)
        seen = self.design(recorded)[:, dates.SPECIAL].sum(axis=0)
        special = zip(dates.SPECIAL_DAYS, self.effects.T[dates.SPECIAL], seen, strict=True)
        return Components(
            np.exp(self.trend) * a_week[:, None],
            season / season.mean(axis=1, keepdims=True),
            {name: np.exp(effect) for name, effect, held in special if held},
        )

    def constants(self) -> dict[str, float]:
        own, lives, noise = self.recency_weights[OWN], HALF_LIFE_OF[OWN], self.noise
        found = {f"recency[{h:g} weeks]": own[lives == h].sum() for h in HALF_LIVES[:-1]}
        if not np.array_equal(others := self.recency_weights[OTHERS], USUAL[OTHERS]):
            found["recency[other crimes]"] = others.sum()
        found |= {
            "clump": noise.clump,
            "flare_sd": np.sqrt(noise.flare[2]),
            "wander_sd": np.sqrt(noise.wander[2]),
            "step_freedom": STEP_FREEDOM,
        }
        return {name: float(value) for name, value in found.items()}
