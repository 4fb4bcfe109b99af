"""Which sums of a table of counts stray further from their expectation than any would by chance.

The table has A areas and B steps of the week. The last area is the whole region.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray

FALSE_ALARMS = 0.05  # the chance of any finding at all, were the fitted rate the true one
LEAST_RATIO, LEAST_GAP = 1.2, 8  # in many years of data, faults too small to matter are certain
_REPLICATES, _TIMES_OF_DAY = 199, 6
_COMPANY = 3.0  # the surprise at which another area joins a finding in the same window


class Fault(NamedTuple):
    areas: tuple[int, ...]  # the worst first
    window: int


def faults(
    observed: FloatArray, draws: FloatArray, members: FloatArray, doubt: float
) -> Iterator[Fault]:
    """From [A, B] counts, [D, A, B] draws of their means, and the [B, W] steps of each window.

    The worst comes first. The expectation is mended for each before the next is sought, so that
    the many windows which overlap one fault make one finding. `doubt` is the share of the draws'
    variance that adds to that of a count's distance from its expectation.
    """
    expected = draws.mean(axis=0)
    counts, means = observed @ members, np.maximum(expected @ members, 1e-9)
    clump = clumping(observed[:-1], expected[:-1])
    spread = np.full_like(means, clump)
    if doubt:
        spread += doubt * np.tensordot(draws, members, 1).var(axis=0) / means
    limit = _limit(expected, members, clump)
    first = surprise(counts, means) / np.sqrt(spread)
    while True:
        now = surprise(counts, expected @ members) / np.sqrt(spread)
        # Mending one fault must not make up another.
        strength = np.where(first * now > 0, np.minimum(abs(first), abs(now)), 0)
        area, window = np.unravel_index(strength.argmax(), strength.shape)
        if strength[area, window] <= limit:
            return
        alike = (strength[:-1, window] > _COMPANY) & (now[:-1, window] * now[area, window] > 0)
        areas = [area]
        if area < len(observed) - 1:
            alike[area] = False
            areas += sorted(np.flatnonzero(alike), key=lambda one: -strength[one, window])
        yield Fault(tuple(map(int, areas)), int(window))
        _mend(expected, observed, areas, members[:, window] > 0)


def surprise(counts: FloatArray, means: FloatArray) -> FloatArray:
    """The signed root of Poisson's deviance, about standard normal; 0 for a gap that is small."""
    means = np.maximum(means, 1e-9)
    gap, ratio = counts - means, np.maximum(counts, 1e-9) / means
    deviance = 2 * (counts * np.log(ratio) - gap)
    matters = (abs(gap) >= LEAST_GAP) & ((ratio >= LEAST_RATIO) | (ratio <= 1 / LEAST_RATIO))
    return np.sign(gap) * np.sqrt(deviance * matters)


def clumping(observed: FloatArray, expected: FloatArray) -> float:
    """The counts' variance over Poisson's, and at least 1: one affray may fill several rows.

    A fault must not pass for clumping, and so hide itself. Differences between steps leave out a
    smooth one, and the median over areas and times of day leaves out a sharp one.
    """

    def by_block(values: FloatArray) -> FloatArray:
        by_hour = values.reshape(len(values), 7, -1).sum(axis=1)
        return np.concatenate([x.sum(axis=1) for x in np.array_split(by_hour, _TIMES_OF_DAY, 1)])

    gaps = observed - expected
    squares = by_block((gaps - np.roll(gaps, 1, axis=1)) ** 2)
    variances = by_block(observed + np.roll(observed, 1, axis=1))
    known = variances > 0
    return max(float(np.median(squares[known] / variances[known])), 1.0) if known.any() else 1.0


def _limit(expected: FloatArray, members: FloatArray, clump: float) -> float:
    """The surprise that the worst of all the checks passes by chance, in FALSE_ALARMS of tables."""
    rng, means = np.random.default_rng(0), (expected @ members).astype(np.float32)
    # Never quite 0, which takes no random number: rounding would then decide the whole stream.
    elsewhere = np.maximum(expected[-1] - expected[:-1].sum(axis=0), 1e-9)
    occasions = np.vstack([expected[:-1], elsewhere]) / clump
    tables = clump * rng.poisson(occasions, (_REPLICATES, *expected.shape))
    tables[:, -1] = tables.sum(axis=1)
    # One product for all: many small ones leave BLAS's threads waiting on a busy machine.
    sums = tables.reshape(-1, len(members)).astype(np.float32) @ members
    worst = [abs(surprise(counts, means)).max() for counts in sums.reshape(-1, *means.shape)]
    limit = np.quantile(worst, 1 - FALSE_ALARMS, method="higher") / np.sqrt(clump)
    return max(float(limit), _COMPANY)


def _mend(expected: FloatArray, observed: FloatArray, areas: list, steps: np.ndarray) -> None:
    """Scale `expected` to what was observed in some areas and steps."""
    for area in areas:
        factor = observed[area, steps].sum() / max(expected[area, steps].sum(), 1e-9)
        change = expected[:, steps] * (factor - 1)
        if area == len(expected) - 1:
            expected[:, steps] += change
        else:
            expected[area, steps] += change[area]
            expected[-1, steps] += change[area]
