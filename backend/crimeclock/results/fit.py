"""A fitted model, and the questions that it answers."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import FloatArray
from crimeclock.city.areas import Area
from crimeclock.city.blocks import Blocks, Walk
from crimeclock.city.city import City
from crimeclock.days import WEEKDAY_NAMES
from crimeclock.errors import InputError
from crimeclock.implementation import implementation_of
from crimeclock.models.assumptions import Assumptions
from crimeclock.results.contents import Contents
from crimeclock.results.determined import Level, outside_the_filter, why_undetermined
from crimeclock.results.prediction import Prediction, predict_count
from crimeclock.results.sharing import without_counts
from crimeclock.sampling.chains import evenly
from crimeclock.study.recorded import as_area
from crimeclock.study.shares import area_shares
from crimeclock.surface import area_rates, differs_by_weekday, mean_rate, window_rates


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Contents):
    """A posterior and its study. N cells, M slots, 7 weekdays, D draws of the surface."""

    def __repr__(self) -> str:
        state = "converged" if self.converged else "not converged"
        size = f"{self.study.events:,} events, {self.study.grid.size:,} cells"
        return f"<Fit {self.spec.model}: {self.spec.crime_type}, {size}, {state}>"

    def estimates(self) -> pd.DataFrame:
        """A row for each parameter: median, mean, 95% interval, ESS, R-hat and inefficiency."""
        rows = {name: asdict(estimate) for name, estimate in self.parameters.items()}
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")

    @cached_property
    def assumptions(self) -> Assumptions:
        """The covariance form and the priors, in words."""
        return implementation_of(self.study).assumptions(self.study)

    @cached_property
    def undetermined(self) -> dict[str, str]:
        """The parameters that the data leave open, each with the reason for saying so."""
        unseen = outside_the_filter(self.study)
        return {
            name: reason
            for name, draws in self.posterior.items()
            if (
                reason := unseen.get(name)
                or why_undetermined(draws, self.assumptions.prior_of(name))
            )
        }

    @property
    def average_rate(self) -> Level:
        """Incidents per km2 per hour over the region, and the hours of the week counted.

        The data fix this, even where a model's own level trades off against its field.
        """
        hours = self.study.counted.sum() * self.study.clock.slot_hours
        return Level.of(self.slot_counts().sum(axis=(1, 2)) / (hours * self.study.grid.area.sum()))

    def summary(self) -> dict[str, Any]:
        """What `crimeclock fit --json` prints, but for its `misfits`."""
        study = self.study
        return {
            "model": self.spec.model,
            "events": study.events,
            "held_out": int(study.test.counts.sum()) if study.test else 0,
            "outside": study.outside,
            "without_time": int(study.lacks.untimed.sum()),
            "without_place": study.lacks.unplaced,
            "cells": study.grid.size,
            "cell_size": round(study.grid.side * 1000, 1),
            "simulated": study.simulated,
            "seconds": round(self.seconds, 2),
            "converged": self.converged,
            "average_rate": asdict(self.average_rate),
            "parameters": {
                name: {key: x if math.isfinite(x) else None for key, x in asdict(estimate).items()}
                for name, estimate in self.parameters.items()
            },
            "undetermined": self.undetermined,
            "constants": self.constants,
            "notes": list(self.notes),
        }

    @cached_property
    def mean_rate(self) -> FloatArray:
        """[N, M, 7] posterior mean incidents per km2 per hour."""
        if differs_by_weekday(self.surface):  # such a mean is slow enough to be stored
            return self.compact_rate.astype(float)
        return mean_rate(self.surface)

    @cached_property
    def compact_rate(self) -> FloatArray:
        """`mean_rate` in single precision, as a fit file and a map hold it."""
        rate = mean_rate(self.surface) if differs_by_weekday(self.surface) else self.mean_rate
        return rate.astype(np.float32)

    def cell_counts(self, when: ArrayLike) -> FloatArray:
        """[D, N] expected incidents a week in the [M, 7] slots chosen (see `Clock.window`)."""
        clock = self.study.clock
        hours = np.broadcast_to(np.asarray(when) * clock.slot_hours, (1, clock.slots, 7))
        return np.concatenate(list(window_rates(self.surface, hours))) * self.study.grid.area

    @cached_property
    def _region_counts(self) -> FloatArray:
        counts = self.slot_counts(1.0)
        counts.flags.writeable = False
        return counts

    def slot_counts(self, where: ArrayLike | None = None) -> FloatArray:
        """[D, M, 7] expected incidents a week in [N] shares of the cells (see `Grid.cover`)."""
        if where is None:
            return self._region_counts
        area = self.study.grid.area * np.asarray(where)
        return area_rates(self.surface, area[None])[:, 0] * self.study.clock.slot_hours

    def counted_slots(self) -> FloatArray:
        """[D, M, 7] incidents a week as `study.counts` has them: heaped, placed and timed."""
        shares = self.study.in_counts
        return (
            self.slot_counts(None if (shares == 1).all() else shares)
            * self.surface.heaping[..., None]
        )

    def predict(
        self,
        area: Area | BaseGeometry | dict[str, Any] | Iterable[int] | None = None,
        hours: tuple[float, float] | None = None,
        weekdays: Iterable[int | str] | int | str = range(7),
        weeks: float = 1,
        level: float = 0.9,
    ) -> Prediction:
        """The count of incidents in an area during a shift, summed over weekdays and weeks.

        `area` is a district, a shape in degrees or a list of cell numbers, and by default the
        whole region. A cell on its edge counts by where the cell's incidents are.
        `hours` is (from, to) on the clock, and may cross midnight. A weekday runs from the
        day's start, so Friday 22 to 4 ends on Saturday morning.
        """
        if not (weeks > 0 and 0 < level < 1):
            raise InputError("Weeks must be above 0, and the level between 0 and 1.")
        clock = self.study.clock
        weekdays = [weekdays] if isinstance(weekdays, int | str) else weekdays
        when = clock.window(*(hours or (clock.day_start, clock.day_start)), weekdays)
        if not when.any():
            raise InputError(f"That window holds no {clock.slot_minutes}-minute slot. Widen it.")
        counts = self.slot_counts(None if area is None else self.shares_of(area))
        doubt = self.block_doubt(area, when) if isinstance(area, Walk) else 1
        return predict_count(
            counts[:, self.study.counted_in(when)].sum(axis=1) * doubt * weeks, level
        )

    @property
    def blocks(self) -> Blocks | None:
        """The street model's blocks, corners and spots. `area` and `whole_street` give areas."""
        return self.study.blocks.blocks if self.study.blocks else None

    def block_doubt(self, walk: Walk, when: ArrayLike = True) -> FloatArray:
        """[D] factors for the draws of `slot_counts`, which give blocks their mean shares."""
        shares = self.study.blocks
        if shares is None or walk.blocks is not shares.blocks:
            return np.ones(self.surface.draws)
        by_cell = (self.compact_rate * np.asarray(when)).sum(axis=(1, 2)) * self.study.grid.area
        same = np.broadcast_to(by_cell, (self.surface.draws, len(by_cell)))
        return shares.doubt(same, walk.numbers)

    def shares_of(
        self, area: Area | BaseGeometry | dict[str, Any] | Iterable[int], data: City | None = None
    ) -> FloatArray:
        """[N] how much of each cell is in an area, as `predict` takes one."""
        if not (shares := area_shares(self.study, as_area(area, self.study.grid), data)).any():
            raise InputError("That area lies outside the fit's region. Choose one inside it.")
        return shares

    def weekday_totals(self) -> pd.DataFrame:
        """Training events observed on each weekday, beside those expected and a 95% interval."""
        study = self.study
        weeks = study.exposure / study.clock.slot_hours
        expected = (self.counted_slots() * weeks).sum(axis=1)
        low, high = np.quantile(expected, [0.025, 0.975], axis=0)
        study.check_counts()
        observed = study.counts.sum(axis=(0, 1))
        return pd.DataFrame(
            {"observed": observed, "expected": expected.mean(axis=0), "low": low, "high": high},
            index=pd.Index(WEEKDAY_NAMES, name="weekday"),
        )

    def correlation(self, distance: ArrayLike, lag: ArrayLike) -> FloatArray | None:
        """[draws, ...] correlation of the field at km and hours apart, which broadcast.

        None for the NHPP, which has no field, and before there are draws.
        """
        if not self.posterior:
            return None
        km = np.asarray(distance, float)
        angle = np.abs((np.asarray(lag, float) + 12) % 24 - 12) * np.pi / 12
        draws = {name: x.ravel()[evenly(x.size, 400)] for name, x in self.posterior.items()}
        return implementation_of(self.study).correlation(self.study, draws, km, angle)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a NetCDF file that `load_fit`, xarray and ArviZ open."""
        self._write(self, path, private=True)

    def share(self, path: str | PathLike[str]) -> None:
        """As `save`, for other people: that of a sensitive crime type holds no counts."""
        self._write(without_counts(self) if self.study.sensitive else self, path, private=False)

    def _write(self, contents: Contents, path: str | PathLike[str], private: bool) -> None:
        from crimeclock.results.netcdf import write  # needs xarray, slow to import

        mean = self.compact_rate if differs_by_weekday(self.surface) else None
        write(contents, Path(path), mean, private)
