"""One place through the day: a cell, a district or the whole region."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.results.exports.tables import recorded
from crimeclock.results.fit import Fit
from crimeclock.results.prediction import predict_count

HORIZONS = (1, 52)  # weeks


@dataclass(frozen=True, eq=False)
class Place:
    area: float  # km2
    expected: FloatArray  # [D, M, 7] incidents a week
    observed: FloatArray  # [M, 7]; a cell that is partly inside counts in part
    weeks: FloatArray  # [M, 7] how often the period holds each slot

    @classmethod
    def of(cls, fit: Fit, shares: FloatArray) -> "Place":
        study = fit.study
        return cls(
            area=float(shares @ study.grid.area),
            expected=fit.slot_counts(None if (shares == 1).all() else shares),
            observed=np.tensordot(shares, recorded(study), 1),
            weeks=study.hours / study.clock.slot_hours,
        )

    def describe(self, weekdays: list[int], windows: BoolArray) -> dict[str, Any]:
        """The curve over the fitted period with its 90% band, and each window's predictions."""
        curve = (self.expected * self.weeks)[:, :, weekdays].sum(axis=2)
        low, high = np.quantile(curve, [0.05, 0.95], axis=0)
        return {
            "area": self.area,
            "mean": curve.mean(axis=0).tolist(),
            "low": low.tolist(),
            "high": high.tolist(),
            "observed": self.observed[:, weekdays].sum(axis=1).tolist(),
            "windows": [self._predict(when) for when in windows],
        }

    def _predict(self, when: BoolArray) -> dict[str, Any]:
        a_week = self.expected[:, when].sum(axis=1)
        return {
            "observed": float(self.observed[when].sum()),
            "predicted": [asdict(predict_count(a_week * weeks)) for weeks in HORIZONS],
        }
