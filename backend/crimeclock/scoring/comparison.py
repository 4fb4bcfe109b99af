"""What comparing models on one set of test incidents yields."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, TypeAlias

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.scoring.street_length import StreetHits
from crimeclock.study.clock import Clock
from crimeclock.study.grid import Grid
from crimeclock.study.study import Study

WINDOWS = {"02-10": (2, 10), "10-18": (10, 18), "18-02": (18, 2)}  # clock hours
SIZES = tuple(step / 100 for step in range(1, 11))  # q: a set's share of the region's area
TOP_SHARES = (0.01, 0.05, 0.1)  # of area x time
CURVE_SHARES = (0.001, 0.0025, 0.005, *(step / 100 for step in range(1, 26)))
NOMINAL_COVERAGE = 0.9

SetKind: TypeAlias = Literal["random", "compact"]
Basis: TypeAlias = Literal["thinning", "later period", "in-sample"]
Measure: TypeAlias = Literal["log_gain", "hit_rate", "rps"]


def windows_counted(study: Study) -> dict[str, tuple[int, int]]:
    """Those of the WINDOWS that the crime type's filter does not exclude."""
    clock, counted = study.clock, study.counted
    if not clock.has_hours:
        return {"all day": (0, 0)}
    return {name: hours for name, hours in WINDOWS.items() if counted[clock.window(*hours)].any()}


@dataclass(frozen=True, eq=False)
class ModelScores:
    """How well one fit or baseline predicted the test incidents."""

    model: str  # nhpp, separable, nonseparable, street, kde or counts
    label: str  # unique within a comparison; it may hold a user's text
    converged: bool
    log_gain: float  # an event, over a uniform guess; higher is better
    rps: FloatArray  # [windows, SIZES]; lower is better
    pic: FloatArray  # [windows, SIZES]; NOMINAL_COVERAGE is best
    local_pic: FloatArray  # [N]; NaN where no patch fell
    hit_rate: FloatArray  # [CURVE_SHARES]
    pei: FloatArray  # [CURVE_SHARES]: PEI*, the hit rate over the best possible in hindsight
    rate: FloatArray  # [N, M] recorded incidents per km2 per hour, over the test's weekdays
    expected: float  # test incidents
    settings: dict[str, float]  # what a baseline's tuning chose
    weekday_gain: float = 0.0  # what the cell says of the weekday; 0 where weekdays only rescale
    weekday_margin: float = 0.0  # half of its 95% interval
    week_log_gain: float | None = None  # the log gain of cell, slot and weekday together
    windows: tuple[str, ...] = tuple(WINDOWS)  # those scored
    dated: bool = False  # RPS and PIC are of its forecast for the test's dates

    @property
    def pai(self) -> FloatArray:
        """[CURVE_SHARES]: the hit rate over the share of area x time."""
        return self.hit_rate / np.array(CURVE_SHARES)

    def hit_rate_at(self, share: float) -> float:
        return float(self.hit_rate[CURVE_SHARES.index(share)])

    def summary(self) -> dict[str, Any]:
        curves = {"hit_rate": self.hit_rate, "pai": self.pai, "pei": self.pei}
        return {
            "model": self.model,
            "label": self.label,
            "converged": self.converged,
            "log_gain": self.log_gain,
            "weekday_gain": self.weekday_gain,
            "weekday_margin": self.weekday_margin,
            "week_log_gain": self.week_log_gain,
            **{
                name: {str(share): float(curve[CURVE_SHARES.index(share)]) for share in TOP_SHARES}
                for name, curve in curves.items()
            },
            "scores": [
                {"window": window, "q": q, "rps": float(rps), "pic": float(pic)}
                for window, *rows in zip(self.windows, self.rps, self.pic, strict=True)
                for q, rps, pic in zip(SIZES, *rows, strict=True)
            ],
            "curves": {"share": CURVE_SHARES} | {name: y.tolist() for name, y in curves.items()},
            "expected": self.expected,
            "dated": self.dated,
            "settings": self.settings,
        }


@dataclass(frozen=True)
class Difference:
    """One score of `first` minus that of `second`, with its 95% interval.

    `first` is the one with the higher log gain. The hit rate is that of the top 1%, and the RPS
    is the mean over windows and sizes.
    """

    first: str  # labels
    second: str
    measure: Measure
    mean: float
    low: float
    high: float
    better: str | None  # a label, or None where there is no clear difference


@dataclass(frozen=True, eq=False)
class Comparison:
    """The fits in the order given, then any baselines, all scored on the same incidents."""

    models: tuple[ModelScores, ...]
    differences: tuple[Difference, ...]  # every pair and measure; none when in-sample
    crime_type: str
    basis: Basis
    sets: SetKind
    grid: Grid  # the finest of the fits' grids: every [N] here is on it
    clock: Clock
    observed: IntArray  # [N, M] test incidents
    period: tuple[date, date]  # of the test incidents
    best: str | None  # the label of a model that is clearly ahead of all the others
    headline: str  # the verdict in one sentence
    findings: tuple[str, ...]  # the sentences behind it
    notes: tuple[str, ...]  # what to bear in mind
    streets: tuple[StreetHits, ...] = ()  # where a fit has street lines; the best first

    @property
    def events(self) -> int:
        return int(self.observed.sum())

    @property
    def verdict(self) -> str:
        return " ".join((self.headline, *self.findings))

    def summary(self) -> dict[str, Any]:
        return {
            "models": [scores.summary() for scores in self.models],
            "differences": [vars(difference).copy() for difference in self.differences],
            "streets": [each.summary() for each in self.streets],
            "crime_type": self.crime_type,
            "basis": self.basis,
            "sets": self.sets,
            "events": self.events,
            "period": [day.isoformat() for day in self.period],
            "cells": self.grid.size,
            "best": self.best,
            "verdict": self.verdict,
            "notes": list(self.notes),
        }
