"""One place through the day: a cell, a district or the whole region."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from crimeclock.answers.misfit import Misfit
from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.results.exports.tables import recorded
from crimeclock.results.fit import Fit
from crimeclock.results.prediction import predict_count

HORIZONS = (1, 52)  # weeks


def describe_place(
    fit: Fit,
    shares: FloatArray,
    weekdays: list[int],
    windows: BoolArray,
    horizons: Sequence[float] = HORIZONS,
) -> dict[str, Any]:
    """The curve over the fitted period with its 90% band, and each window's predictions.

    `shares` is [N]; a cell that is partly inside counts in part. `windows` is [F, M, 7].
    """
    study = fit.study
    expected = fit.slot_counts(None if (shares == 1).all() else shares)  # [D, M, 7] a week
    cells = np.flatnonzero(shares)
    observed = np.einsum("s,stw->tw", shares[cells], recorded(study)[cells])
    in_period = expected * study.hours / study.clock.slot_hours
    as_recorded = in_period * fit.surface.heaping[:, :, None]

    def predict(when: BoolArray) -> dict[str, Any]:
        a_week = expected[:, when].sum(axis=1)
        return {
            "observed": float(observed[when].sum()),
            "predicted": [asdict(predict_count(a_week * weeks)) for weeks in horizons],
            "period": asdict(predict_count(as_recorded[:, when].sum(axis=1))),
        }

    following = [(day + 1) % 7 for day in weekdays]
    return {
        "area": float(shares @ study.grid.area),
        **_curve(in_period[:, :, weekdays], observed[:, weekdays]),
        "next": _curve(in_period[:, :, following], observed[:, following]),
        "windows": [predict(when) for when in windows],
    }


def describe_misfits(
    findings: Sequence[Misfit], shares: FloatArray, windows: BoolArray
) -> dict[str, Any]:
    """The findings' texts, and for each window those that bear on it in this place."""
    return {
        "texts": [each.text for each in findings],
        "windows": [
            [index for index, each in enumerate(findings) if each.touches(when, shares)]
            for when in windows
        ],
    }


def _curve(expected: FloatArray, observed: FloatArray) -> dict[str, list[float]]:
    """Summed over the weekdays, which are the last axis."""
    draws = expected.sum(axis=2)
    low, high = np.quantile(draws, [0.05, 0.95], axis=0)
    lines = {"mean": draws.mean(axis=0), "low": low, "high": high, "observed": observed.sum(axis=1)}
    return {name: line.tolist() for name, line in lines.items()}
