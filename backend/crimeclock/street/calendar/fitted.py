"""The calendar as a fit holds it."""

from dataclasses import dataclass
from typing import ClassVar, Protocol, runtime_checkable

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.street.calendar.drift.local_noise import LocalNoise
from crimeclock.street.calendar.drift.outlook import Outlook, PastForecasts
from crimeclock.street.calendar.drift.weights import (
    HALF_LIFE_OF,
    HALF_LIVES,
    OTHERS,
    OWN,
    USUAL,
)
from crimeclock.street.calendar.totals import dates
from crimeclock.street.calendar.totals.draws import TotalsDraws
from crimeclock.street.calendar.totals.priors import STEP_FREEDOM, Scales


@dataclass(frozen=True, eq=False)
class Calendar(TotalsDraws):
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
        "outlook_layers": ("half_life", "cell"),
        "past_days": ("origin",),
        "past_logs": ("origin", "cell"),
        "recency_weights": ("term",),
        "clump": ("one",),
        "square_noise": ("measure", "square"),
    }

    @classmethod
    def from_format_3(cls, arrays: dict[str, np.ndarray]) -> "Calendar":
        """It may have no widening."""
        return cls(**{"widening": np.zeros_like(arrays["trend"][:, 0])} | arrays)

    @classmethod
    def from_format_2(cls, arrays: dict[str, np.ndarray]) -> "Calendar":
        """Its swings are of one size all year, and its season has only the first six waves."""
        missing = [dates.SEASON.start + 6] * (len(dates.CYCLES) - 6)
        effects = np.insert(arrays["effects"], missing, 0, axis=1)
        scales = np.insert(arrays["log_scales"], Scales._fields.index("winter_swing"), 0, axis=1)
        return cls.from_format_3(arrays | {"effects": effects, "log_scales": scales})

    @property
    def outlook(self) -> Outlook:
        return Outlook(self.outlook_layers)

    @property
    def past(self) -> PastForecasts:
        return PastForecasts(self.past_days, self.past_logs)

    @property
    def noise(self) -> LocalNoise:
        return LocalNoise(float(self.clump[0]), *self.square_noise)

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


@runtime_checkable
class MakesCalendar(Protocol):
    """An engine that runs the calendar's part."""

    def calendar(self, kept: dict[str, FloatArray]) -> Calendar | None: ...
