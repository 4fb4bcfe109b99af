"""A fit's figures for its blocks, corners and spots, in some hours and an area."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.city.areas import Area
from crimeclock.city.blocks import KINDS, Blocks, Walk
from crimeclock.days import hour_label
from crimeclock.errors import InputError
from crimeclock.results.exports.selection import Selection
from crimeclock.results.fit import Fit
from crimeclock.study.block_shares import BlockShares, Totals
from crimeclock.study.recorded import Cells
from crimeclock.study.study import Study

SUSPECT = (
    "So many incidents are recorded at this one point that it may be a police station, a default "
    "address, or premises that report every case."
)
_PEAK_HOURS = 2
_BORDER_DEGREES = 2e-4  # a street along a border belongs to both sides


def why_no_blocks(study: Study) -> str:
    if not study.spec.record.has_blocks:
        return "Only the street model has blocks and corners. Fit that."
    if study.sensitive:
        return "This crime type is sensitive, so it is not mapped by block. Use its cells."
    return (
        "This fit has no blocks: it is from an older release, or no place has three incidents. "
        "Bring it up to date, or fit again with street lines."
    )


def blocks_within(shares: BlockShares, selection: Selection) -> BoolArray:
    """[B] those in the region and the area. Each counts whole, or not at all."""
    blocks, area, pieces = shares.blocks, selection.area, shares.pieces
    wanted = selection.where[pieces.cell] > 0 if isinstance(area, Cells) else True
    found = np.isin(np.arange(len(blocks)), pieces.block[(pieces.site >= 0) & wanted])
    if area is None or isinstance(area, Cells):
        return found
    return found & in_area(blocks, area)


def in_area(blocks: Blocks, area: Area) -> BoolArray:
    if isinstance(area, Walk):
        return np.isin(np.arange(len(blocks)), area.numbers)
    return shapely.intersects_xy(area.geometry.buffer(_BORDER_DEGREES), *blocks.lonlat.T)


def peak_hours(selection: Selection, curves: FloatArray) -> list[str]:
    """The busiest two hours of each of [G, slots] curves, as "22:00-00:00"."""
    clock, slots = selection.study.clock, selection.slots
    if clock.slots == 1:
        return [""] * len(curves)
    width = int(np.clip(round(_PEAK_HOURS / clock.slot_hours), 1, len(slots)))
    sums = np.lib.stride_tricks.sliding_window_view(curves, width, axis=1).sum(axis=2)
    starts = clock.starts[slots[sums.argmax(axis=1)]]
    return [f"{hour_label(at)}-{hour_label(at + width * clock.slot_hours)}" for at in starts]


def cell_curves(fit: Fit, selection: Selection) -> FloatArray:
    """[N, slots] expected incidents a week in each of the selection's slots."""
    study = fit.study
    rates = np.einsum("stw,tw->st", fit.mean_rate, selection.when)[:, selection.slots]
    return rates * study.grid.area[:, None] * study.clock.slot_hours


@dataclass(frozen=True, eq=False)
class BlockFigures:
    """Expected counts are for one week, and recorded ones for the fitted period."""

    fit: Fit
    selection: Selection

    @property
    def shares(self) -> BlockShares:
        if self.fit.study.blocks is None:
            raise InputError(why_no_blocks(self.fit.study))
        return self.fit.study.blocks

    @property
    def blocks(self) -> Blocks:
        return self.shares.blocks

    @cached_property
    def cell_draws(self) -> FloatArray:
        return self.fit.cell_counts(self.selection.when)

    @cached_property
    def expected(self) -> FloatArray:
        """[B]."""
        return self.shares.by_block().of(self._by_piece)

    @cached_property
    def within(self) -> BoolArray:
        return blocks_within(self.shares, self.selection)

    @cached_property
    def ranked(self) -> IntArray:
        """The area's blocks, the busiest first, without its suspect points."""
        found = np.flatnonzero(self.within & ~self.blocks.suspect)
        return found[np.argsort(-self.expected[found], kind="stable")]

    def set_apart(self, chosen: IntArray) -> IntArray:
        """The suspect points that would have been among the chosen."""
        least = self.expected[chosen].min() if len(chosen) else 0
        return np.flatnonzero(self.within & self.blocks.suspect & (self.expected >= least))

    def figures(self, totals: Totals) -> pd.DataFrame:
        low, high = self.shares.intervals(self.cell_draws, totals)
        cells, mean = self.shares.pieces.cell, self.shares.mean
        curves = [totals.of(curve[cells] * mean) for curve in self._curves.T]
        return pd.DataFrame(
            {
                "expected": totals.of(self._by_piece),
                "low": low,
                "high": high,
                "observed": totals.of(self._recorded),
                "peak_hours": peak_hours(self.selection, np.transpose(curves)),
            }
        )

    def table(self, numbers: IntArray) -> pd.DataFrame:
        """A row for each of some blocks."""
        blocks = self.blocks
        about = {
            "block": numbers,
            "name": [blocks.names[at] for at in numbers],
            "kind": np.array(KINDS)[blocks.kind[numbers]],
            "lon": blocks.lonlat[numbers, 0],
            "lat": blocks.lonlat[numbers, 1],
            "length_km": blocks.km[numbers].round(3),
        }
        figures = self.figures(self.shares.by_block(numbers)).astype({"observed": int})
        caution = np.where(blocks.suspect[numbers], SUSPECT, "")
        return pd.DataFrame(about).join(figures).assign(caution=caution)

    @cached_property
    def _curves(self) -> FloatArray:
        return cell_curves(self.fit, self.selection)

    @cached_property
    def _by_piece(self) -> FloatArray:
        return self.shares.expected(self._curves.sum(axis=1))

    @cached_property
    def _recorded(self) -> IntArray:
        chosen = self.selection
        return self.shares.recorded(chosen.study.clock, chosen.weekdays, chosen.hours)
