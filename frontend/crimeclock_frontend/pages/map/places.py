"""One place through the day: a block, a street, a cell, a district or the whole region."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from crimeclock.answers.misfit import Misfit
from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.city.blocks import Walk
from crimeclock.days import covered_days
from crimeclock.results.exports.selection import Selection
from crimeclock.results.fit import Fit
from crimeclock.results.prediction import predict_count
from crimeclock.study.recorded import recorded, recorded_untimed
from crimeclock_frontend.pages.map.records import Records

HORIZONS = (1, 52)  # weeks


def describe_place(
    fit: Fit,
    place: Selection,
    records: Records,
    weekdays: list[int],
    windows: BoolArray,
    horizons: Sequence[float] = HORIZONS,
) -> dict[str, Any]:
    """The curve over the fitted period with its 90% band, and each window's predictions.

    `windows` is [M, M, 7]: one that begins at each slot.
    """
    study, shares, observed = fit.study, place.where, records.by_slot
    expected = fit.slot_counts(None if (shares == 1).all() else shares)  # [D, M, 7] a week
    expected = expected * _doubt(fit, place)
    # What is set beside the records leaves out what they do: blank days, and hours not given.
    in_period = expected * study.hours / study.clock.slot_hours * _share_heard(fit, shares)
    as_recorded = in_period * fit.surface.heaping[:, :, None]
    timed = recorded(study).sum() / (recorded(study).sum() + recorded_untimed(study).sum())

    def predict(when: BoolArray, start: float) -> dict[str, Any]:
        a_week, part = expected[:, when].sum(axis=1), 1 if when.any(axis=1).all() else timed
        return {
            **records.in_window(when, weekdays, start),
            "predicted": [asdict(predict_count(a_week * weeks)) for weeks in horizons],
            "period": asdict(predict_count(part * as_recorded[:, when].sum(axis=1))),
        }

    def curve(days: list[int]) -> dict[str, list[float]]:
        return _curve(timed * in_period[:, :, days].sum(axis=2), observed[:, days].sum(axis=1))

    return {
        "area": float(place.cover @ study.grid.area),
        "cases": records.address,
        **curve(weekdays),
        "next": curve([(day + 1) % 7 for day in weekdays]),
        "windows": list(map(predict, windows, study.clock.starts)),
    }


def describe_dates(
    dated: Fit, typical: Fit, place: Selection, times: Mapping[int, int], span: int
) -> dict[str, Any]:
    """The curve over dates on which each weekday comes so many `times`. For each window of `span`
    slots, the count expected on them, and on as many typical days."""
    where, weekdays = None if place.area is None else place.where, np.array(list(times))

    def two_days(fit: Fit) -> FloatArray:
        """[D, 2 M]: the weekdays, and on through those that follow them."""
        counts = fit.slot_counts(where) * _doubt(fit, place)
        days = [counts[:, :, (weekdays + later) % 7] @ list(times.values()) for later in (0, 1)]
        return np.concatenate(days, axis=1)

    def in_windows(draws: FloatArray) -> list[float]:
        as_recorded = (draws * np.tile(typical.surface.heaping, 2)).mean(axis=0)
        return np.convolve(as_recorded, np.ones(span), "valid")[: len(as_recorded) // 2].tolist()

    draws = two_days(dated)
    first, following = (_curve(day, np.zeros(day.shape[1])) for day in np.hsplit(draws, 2))
    counts = zip(in_windows(draws), in_windows(two_days(typical)), strict=True)
    return {
        "area": float(place.cover @ typical.study.grid.area),
        **first,
        "next": following,
        "windows": [{"expected": expected, "typical": usual} for expected, usual in counts],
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


def _share_heard(fit: Fit, shares: FloatArray) -> float:
    study, silent = fit.study, 0.0
    for blank in study.lacks.blanks:
        days = ~covered_days(study.period, [blank.days])[covered_days(study.period, study.gaps)]
        by_cell = fit.compact_rate.sum(axis=(1, 2)) * study.grid.area * shares
        silent += days.mean() * (by_cell @ blank.cells) / by_cell.sum()
    return max(1 - silent, 0.0)


def _doubt(fit: Fit, place: Selection) -> FloatArray | float:
    """A block's share of its cells is not known exactly."""
    return fit.block_doubt(place.area)[:, None, None] if isinstance(place.area, Walk) else 1.0


def _curve(draws: FloatArray, observed: np.ndarray) -> dict[str, list[float]]:
    low, high = np.quantile(draws, [0.05, 0.95], axis=0)
    lines = {"mean": draws.mean(axis=0), "low": low, "high": high, "observed": observed}
    return {name: line.tolist() for name, line in lines.items()}
