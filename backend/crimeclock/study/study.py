"""Counts on a grid and a clock: all that a fit keeps of the incidents."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.day_counts import DayCounts
from crimeclock.days import Span
from crimeclock.errors import InputError
from crimeclock.spec import FitSpec
from crimeclock.study.block_shares import BlockShares
from crimeclock.study.clock import NO_HOURS, Clock
from crimeclock.study.gazetteer import Gazetteer
from crimeclock.study.grid import Grid
from crimeclock.study.lacks import COUNTED_BY_FROM_TIME, FROM_TIME, SPREAD, Lacks, share_in_counts

NO_COUNTS = (
    "This fit is of a sensitive crime type, and was shared without its counts and dates. It gives "
    "maps and plans for a typical week. For more, ask whoever fitted it."
)
_LIKENESS = 20  # events: how far a cell's share of timed ones is drawn to the region's


@dataclass(frozen=True, eq=False)
class HeldOut:
    """Counts to test on. Their expectation is rate * area * hours * share."""

    counts: IntArray  # [N, M, 7]
    hours: FloatArray  # [M, 7]
    share: float
    period: tuple[date, date]


@dataclass(frozen=True, eq=False)
class Study:
    """The training counts, whose expectation is rate * area * in_counts * exposure."""

    spec: FitSpec
    grid: Grid
    clock: Clock
    counts: IntArray  # [N, M, 7]
    hours: FloatArray  # [M, 7]
    period: tuple[date, date]  # of the training counts, inclusive
    test: HeldOut | None = None
    source: str = ""
    digest: str = ""  # of the incidents
    simulated: bool = False
    outside: int = 0  # events of the crime type and period that lie outside the region
    covariates: dict[str, FloatArray] = field(default_factory=dict)  # [N] each; street model
    cautions: tuple[str, ...] = ()  # these become notes of the fit, and are stored there
    gaps: tuple[Span, ...] = ()  # days of the training and test periods that the records miss
    gazetteer: Gazetteer = field(default_factory=Gazetteer)
    daily: DayCounts | None = None  # of the training period, for a model with a calendar
    others_daily: DayCounts | None = None  # the other crime types; never stored in a fit file
    arrived: FloatArray | None = None  # as `arrived_shares` gives it for those two
    sensitive: bool = False  # see `crimeclock.sensitive`
    blocks: BlockShares | None = None  # for a model that has them, unless the type is sensitive
    lacks: Lacks = field(default_factory=Lacks)
    withheld: int | None = None  # the events of a shared fit, whose counts are then all zero

    @property
    def train_share(self) -> float:
        return 1 - (self.spec.holdout or 0)

    @property
    def events(self) -> int:
        """Those trained on: with a place in the region, and with or without an hour."""
        return self.withheld or int(self.counts.sum() + self.lacks.training_untimed.sum())

    def check_counts(self) -> None:
        if self.withheld is not None:
            raise InputError(NO_COUNTS)

    @property
    def timed_share(self) -> float:
        return int(self.counts.sum()) / self.events if self.counts.any() else 1.0

    @cached_property
    def in_counts(self) -> FloatArray:
        """[N] the share of each cell's incidents that is recorded there, and with an hour."""
        timed = self.counts.sum(axis=(1, 2))
        events = timed + self.lacks.training_untimed
        return self.lacks.seen * (timed + _LIKENESS * self.timed_share) / (events + _LIKENESS)

    @property
    def share_in_counts(self) -> float:
        """The same for the whole region."""
        return share_in_counts(self.counts, self.lacks.training_untimed, self.lacks.seen)

    @property
    def hours_note(self) -> str:
        """For wherever hours are shown. Empty where each incident has just one time."""
        if not self.clock.has_hours:
            return NO_HOURS
        if not self.lacks.windows:
            return ""
        return f"{SPREAD} {COUNTED_BY_FROM_TIME}" if self.spec.aoristic else FROM_TIME

    @cached_property
    def counted(self) -> BoolArray:
        """[M, 7] the slots that the crime type's filter lets in. The rest are not observed."""
        return self.clock.touched(self.spec.weekdays, self.spec.hours)

    @property
    def only_counted(self) -> str:
        return f"This fit counts only {self.spec.times}. Choose a time within that."

    def counted_in(self, when: BoolArray) -> BoolArray:
        """Those of some [M, 7] slots. Refuses if there are none."""
        if not (when := when & self.counted).any():
            raise InputError(self.only_counted)
        return when

    @property
    def exposure(self) -> FloatArray:
        """[M, 7] hours observed, times the share of events kept for training."""
        return self.hours * self.train_share

    def landmark_offsets(self) -> FloatArray:
        """[N, K, 2] from each landmark to each cell, in its radii (by default, cell sides)."""
        landmarks = self.spec.landmarks
        places = self.grid.projection.to_km(
            [mark.lon for mark in landmarks], [mark.lat for mark in landmarks]
        )
        scales = np.array([m.radius / 1000 if m.radius else self.grid.side for m in landmarks])
        return (self.grid.centres[:, None] - places) / scales[:, None]
