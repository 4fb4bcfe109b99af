"""One place through the day: a cell, a district or the whole region."""

from dataclasses import asdict
from typing import Any

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.results.exports.tables import recorded
from crimeclock.results.fit import Fit
from crimeclock.results.prediction import predict_count

HORIZONS = (1, 52)  # weeks


def describe_place(
    fit: Fit, shares: FloatArray, weekdays: list[int], windows: BoolArray
) -> dict[str, Any]:
    """The curve over the fitted period with its 90% band, and each window's predictions.

    `shares` is [N]; a cell that is partly inside counts in part. `windows` is [F, M, 7].
    """
    study = fit.study
    expected = fit.slot_counts(None if (shares == 1).all() else shares)  # [D, M, 7] a week
    cells = np.flatnonzero(shares)
    observed = np.einsum("s,stw->tw", shares[cells], recorded(study)[cells])
    weeks_held = study.hours / study.clock.slot_hours
    curve = (expected * weeks_held)[:, :, weekdays].sum(axis=2)
    low, high = np.quantile(curve, [0.05, 0.95], axis=0)

    def predict(when: BoolArray) -> dict[str, Any]:
        a_week = expected[:, when].sum(axis=1)
        return {
            "observed": float(observed[when].sum()),
            "predicted": [asdict(predict_count(a_week * weeks)) for weeks in HORIZONS],
        }

    return {
        "area": float(shares @ study.grid.area),
        "mean": curve.mean(axis=0).tolist(),
        "low": low.tolist(),
        "high": high.tolist(),
        "observed": observed[:, weekdays].sum(axis=1).tolist(),
        "windows": [predict(when) for when in windows],
    }
