"""The incidents on which fits can fairly be compared, or the reason why there are none."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from crimeclock.days import hour_label
from crimeclock.errors import InputError
from crimeclock.scoring.comparison import Basis
from crimeclock.scoring.regrid import same_cells
from crimeclock.study.grid import Grid
from crimeclock.study.study import HeldOut, Study

if TYPE_CHECKING:
    from crimeclock.incidents import Incidents


def common_test(
    studies: Sequence[Study], labels: Sequence[str], incidents: "Incidents | None"
) -> tuple[Study, HeldOut, Basis]:
    """The study with the finest grid, and the test counts on that grid."""
    for study in studies:
        study.check_counts()
    for study, label in zip(studies[1:], labels[1:], strict=True):
        fault = _other_events(studies[0], study) or _other_bins(studies[0], study)
        if not fault and incidents is None:
            fault = _other_split(studies[0], study)
        if fault:
            raise InputError(f"The fits {labels[0]!r} and {label!r} cannot be compared: {fault}")
    finest = min(studies, key=lambda study: (study.grid.side, -study.events))
    if incidents is not None:
        from crimeclock.fitting.build import later_period  # brings in the file readers

        test = later_period(finest, incidents)
        for study, label in zip(studies, labels, strict=True):
            _check_unseen(study, label, incidents)
        return finest, test, "later period"
    if finest.test is None:
        own = HeldOut(finest.counts, finest.hours, finest.share_in_counts, finest.period)
        return finest, own, "in-sample"
    return finest, finest.test, "thinning" if finest.spec.holdout else "later period"


def _other_events(one: Study, other: Study) -> str | None:
    if one.spec.definition.casefold() != other.spec.definition.casefold():
        return (
            f"one is of {one.spec.definition} and the other of {other.spec.definition}. "
            "Compare fits of one crime type."
        )
    if one.spec.merges_repeats != other.spec.merges_repeats:
        return (
            "one counts every row, as the paper's preset does, and the other counts each incident "
            "once. Fit both with the same preset."
        )
    return None


def _other_bins(one: Study, other: Study) -> str | None:
    if one.lacks.windows and other.lacks.windows and one.spec.aoristic != other.spec.aoristic:
        return "only one spreads incidents between their from and to times. Fit both alike."
    if not _same_region(one.grid, other.grid):
        return (
            "they cover different regions. Give both the same region: one drawn round the "
            "incidents differs from file to file."
        )
    clocks = [
        f"{study.clock.slot_minutes}-minute slots from {hour_label(study.clock.day_start)}"
        for study in (one, other)
    ]
    if clocks[0] != clocks[1]:
        return f"one has {clocks[0]} and the other {clocks[1]}. Fit both with the same slots."
    return None


def _same_region(one: Grid, other: Grid) -> bool:
    return one.crs == other.crs and one.region.normalize().equals_exact(
        other.region.normalize(), tolerance=1e-6
    )


def _other_split(one: Study, other: Study) -> str | None:
    splits = _describe_split(one), _describe_split(other)
    if splits[0] != splits[1]:
        return (
            f"one {splits[0]}, and the other {splits[1]}. Fit both with the same dates, hold-out "
            "and seed, or test both on a later file."
        )
    pairs = [(one.counts, other.counts)]
    if one.test and other.test:
        pairs.append((one.test.counts, other.test.counts))
    if not same_cells(one.grid, other.grid):
        pairs = [(mine.sum(axis=0), theirs.sum(axis=0)) for mine, theirs in pairs]
    if not all(np.array_equal(*pair) for pair in pairs):
        return (
            f"they were fitted to different incidents (from {one.source} and {other.source}). "
            "Fit both to one file read in the same way, or test both on a later file."
        )
    return None


def _describe_split(study: Study) -> str:
    dates = "{} to {}".format(*study.period)
    if study.test is None:
        return f"holds out nothing of {dates}"
    if study.spec.holdout:
        return f"holds out {study.spec.holdout:g} of {dates} with seed {study.spec.seed}"
    return "is fitted to {} and tested on {} to {}".format(dates, *study.test.period)


def _check_unseen(study: Study, label: str, incidents: "Incidents") -> None:
    (first, last), (test_first, test_last) = study.period, incidents.period
    if test_first <= last and first <= test_last:
        raise InputError(
            f"{incidents.name} covers {test_first} to {test_last}, which overlaps the {first} to "
            f"{last} that {label!r} was fitted to, so it would flatter the fit. Test on a file of "
            "other dates, or fit again with a hold-out or a split by date."
        )
