"""Where a fit is wrong: its own counts against its expectation, by area, weekday and hour."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from crimeclock.answers.misfit.areas import areas_of
from crimeclock.answers.misfit.search import faults
from crimeclock.answers.misfit.windows import windows_of
from crimeclock.arrays import BoolArray, IntArray
from crimeclock.city.districts import District
from crimeclock.city.query import Query
from crimeclock.results.fit import Fit
from crimeclock.results.prediction import predict_count
from crimeclock.sampling.chains import evenly
from crimeclock.study.recorded import counted, mapped_query
from crimeclock.study.study import Study
from crimeclock.surface import area_rates, in_draws

__all__ = ["LEAST_OVERLAP", "MOST_FINDINGS", "Misfit", "misfit_verdict", "misfits"]

MOST_FINDINGS = 4
LEAST_OVERLAP = 0.25  # of a selection's slots, for a finding to bear on it
REGION = "the whole region"
_DRAWS = 200
_NAME_LETTERS = 36


@dataclass(frozen=True, eq=False)
class Misfit:
    """Counts over the whole period fitted. `low` to `high` is the count's 90% range."""

    cells: IntArray
    when: BoolArray  # [M, 7]
    areas: tuple[str, ...]  # none for the whole region
    time: str  # in words
    observed: int
    expected: float
    low: int
    high: int
    weekdays: tuple[int, ...] = ()
    hours: tuple[float, float] | None = None
    spread: bool = False  # `observed` has windows spread, so it is no exact count of rows

    def query(self, study: Study) -> Query:
        """What `observed` counts, unless that is `spread`."""
        cells = self.cells.tolist() if self.areas else None
        whole = mapped_query(study, cells, f"The cells of {self.place}" * bool(self.areas))
        return replace(whole, weekdays=self.weekdays, hours=self.hours)

    @property
    def place(self) -> str:
        """The worst areas by name, as many as read easily."""
        names = list(self.areas or [REGION])
        named = max(int((np.cumsum([len(name) for name in names]) <= _NAME_LETTERS).sum()), 1)
        if len(names) - named > 1:
            names[named:] = [f"{len(names) - named} other areas"]
        return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))

    @property
    def text(self) -> str:
        way = "low" if self.observed > self.expected else "high"
        where = f" in {self.place}" if self.areas else ""
        cells = " in the whole cells there" if self.areas else ""
        how = ", with each window spread over its hours" if self.spread else ""
        return (
            f"The fit is too {way}{where} {self.time}. For the whole period it expects "
            f"{self.expected:,.0f} ({self.low:,} to {self.high:,}){cells}, and "
            f"{self.observed:,} were recorded{how}."
        )

    def touches(self, when: ArrayLike | None = None, where: ArrayLike | None = None) -> bool:
        """Whether it bears on a selection of [M, 7] slots, and of [N] shares of the cells."""
        when = np.ones_like(self.when) if when is None else np.asarray(when, bool)
        in_time = (self.when & when).sum() >= max(LEAST_OVERLAP * when.sum(), 1)
        if where is None:
            return bool(in_time)
        shares = np.asarray(where, float)
        inside = shares[self.cells].sum()
        return bool(in_time and inside >= LEAST_OVERLAP * min(shares.sum(), len(self.cells)) > 0)

    def summary(self) -> dict[str, Any]:
        counts = {"observed": self.observed, "expected": round(self.expected, 1)}
        words = {"text": self.text, "areas": list(self.areas), "when": self.time}
        return words | counts | {"low": self.low, "high": self.high}


_found: WeakKeyDictionary[Fit, dict[tuple[District, ...], tuple[Misfit, ...]]] = WeakKeyDictionary()


def misfits(fit: Fit, districts: Sequence[District] = ()) -> tuple[Misfit, ...]:
    """The worst few faults, the worst first. Usually none, if the model suits the data.

    The areas are the districts given, else those that the file records, else patches. A fit that
    is still running is not judged.
    """
    if fit.provisional or fit.study.withheld:
        return ()
    known, key = _found.setdefault(fit, {}), tuple(districts)
    if key not in known:
        known[key] = _check(fit, districts)
    return known[key]


def misfit_verdict(findings: Sequence[Misfit]) -> str:
    """A sentence to set above the findings, or in place of them."""
    if not findings:
        return "By area and through the week, the recorded counts show no clear fault in the fit."
    if len(findings) == MOST_FINDINGS:
        return "The fit misses its own counts in several ways. These are the worst."
    ways = ("one way", "two ways", "three ways")[len(findings) - 1]
    return f"The fit misses its own counts in {ways}."


def _check(fit: Fit, districts: Sequence[District]) -> tuple[Misfit, ...]:
    study, week = fit.study, windows_of(fit.study.clock).within(fit.study.counted)
    areas = areas_of(study, districts)
    names, inside = list(areas), np.ones((len(areas) + 1, study.grid.size))
    for row, cells in enumerate(areas.values()):
        inside[row] = np.isin(np.arange(study.grid.size), cells)
    surface = in_draws(fit.surface, evenly(fit.surface.draws, _DRAWS))
    km2 = inside * study.grid.area * study.in_counts
    draws = week.by_step(area_rates(surface, km2, recorded=True) * study.hours)
    observed = week.by_step(np.tensordot(inside, counted(study), 1))
    # A fit follows the counts that it saw, and strays from those held out. At half and half the
    # two cancel, and a count varies round its expectation as Poisson's would.
    doubt = max(1 - 2 * study.train_share, 0)
    found = []
    for rows, index in islice(faults(observed, draws, week.members, doubt), MOST_FINDINGS):
        window, steps, chosen = week.windows[index], week.members[:, index], list(rows)
        count = predict_count((draws[:, chosen] @ steps).sum(axis=1))
        weekdays, hours = window.shift(study.clock.day_start)
        found.append(
            Misfit(
                cells=np.flatnonzero(inside[chosen].any(axis=0)),
                when=window.slots(study.clock) & study.counted,
                areas=tuple(names[row] for row in rows if row < len(names)),
                time=window.words,
                observed=round((observed[chosen] @ steps).sum()),
                expected=count.mean,
                low=count.low,
                high=count.high,
                weekdays=weekdays,
                hours=hours,
                spread=bool(study.lacks.windows and study.spec.aoristic),
            )
        )
    return tuple(found)
