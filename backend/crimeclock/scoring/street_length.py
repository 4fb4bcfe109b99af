"""The hit rate by street length: how many incidents fell on the stretches that a map rated highest.

A patrol walks streets, so this is the fair measure of a map of blocks. An incident at a junction
is shared equally by the stretches that meet there. Those on no street, or at a suspect point, are
left out.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.city.blocks import Blocks, Site
from crimeclock.city.city import City
from crimeclock.scoring.event_scores import Ranking
from crimeclock.study.grid import Grid
from crimeclock.study.pieces import Pieces
from crimeclock.study.recorded import Cells, query_of
from crimeclock.study.study import Study

if TYPE_CHECKING:
    from crimeclock.incidents import Incidents
    from crimeclock.results.fit import Fit

LENGTH_SHARES = (0.01, 0.05)
PAST_COUNTS = "Each block's past count"


@dataclass(frozen=True)
class StreetHits:
    label: str
    by: str  # "blocks", "cells" or "counts"
    hit_rate: tuple[float, ...]  # [LENGTH_SHARES]

    def summary(self) -> dict[str, Any]:
        rates = dict(zip(map(str, LENGTH_SHARES), self.hit_rate, strict=True))
        return {"label": self.label, "by": self.by, "hit_rate": rates}


def by_stretch(blocks: Blocks, by_site: FloatArray | IntArray) -> FloatArray:
    """[L] from [S]."""
    stretches = blocks.form == Site.STRETCH
    ends = blocks.ends[stretches]
    arms = np.bincount(ends[ends >= 0], minlength=len(by_site))
    return by_site[stretches] + np.r_[by_site / np.maximum(arms, 1), 0][ends].sum(axis=1)


def by_site(pieces: Pieces, by_piece: FloatArray | IntArray) -> FloatArray:
    return np.bincount(pieces.site + 1, by_piece, len(pieces.blocks.form) + 1)[1:].astype(float)


def count_by_site(blocks: Blocks, sites: IntArray) -> IntArray:
    return np.bincount(sites[sites >= 0], minlength=len(blocks.form))


def spread_by_length(pieces: Pieces, by_cell: FloatArray) -> FloatArray:
    """[S] what a map of cells says of the streets: the same all along a cell's."""
    even = by_cell[pieces.cell] * pieces.km / np.maximum(pieces.in_cell(pieces.km), 1e-9)
    return by_site(pieces, even)


def hits(blocks: Blocks, rated: FloatArray | IntArray, tested: IntArray) -> FloatArray:
    """[LENGTH_SHARES + 1] incidents on each top share of the length, and on all. Both are [S]."""
    found, km = by_stretch(blocks, tested), blocks.site_km[blocks.form == Site.STRETCH]
    ranking = Ranking(by_stretch(blocks, rated)[:, None], km)
    return np.array([*(ranking.taken(share)[:, 0] @ found for share in LENGTH_SHARES), found.sum()])


def street_hits(label: str, by: str, caught: FloatArray) -> StreetHits:
    return StreetHits(label, by, tuple((caught[:-1] / caught[-1]).tolist()))


def tested_on_streets(
    fits: Sequence["Fit"], test: "Incidents | None"
) -> tuple[int, IntArray] | None:
    """The first fit that has street lines, and [S] the test incidents at its sites."""
    for at, fit in enumerate(fits):
        if (shares := fit.study.blocks) and shares.blocks.has_lines:
            if test is None:
                return at, shares.tested_by_site
            query = query_of(fit.study, Cells(fit.study.grid), first=None, last=None, gaps=())
            sites = shares.blocks.sites_of(City(test).cases(query))
            return at, count_by_site(shares.blocks, sites)
    return None


def compare_on_streets(
    studies: Sequence[Study], at: int, tested: IntArray, grid: Grid, maps: Mapping[str, FloatArray]
) -> tuple[StreetHits, ...]:
    """On the streets of study `at`, the best first. `maps` are [N] on `grid`, the fits' first."""
    shares = studies[at].blocks
    if shares is None or not by_stretch(shares.blocks, tested).any():
        return ()
    blocks, nothing = shares.blocks, np.zeros(0, int)
    pieces = Pieces.of(blocks, grid, nothing, nothing)
    rated = [(f"{x}, by cell", "cells", spread_by_length(pieces, maps[x])) for x in maps]
    rated += [(PAST_COUNTS, "counts", shares.fitted_by_site.astype(float))]
    for study, label in zip(studies, maps, strict=False):
        own = study.blocks
        if own and np.array_equal(own.blocks.points, blocks.points):
            cells = study.grid.locate_km(
                shapely.get_coordinates(shapely.point_on_surface(grid.clipped))
            )
            by_cell = np.bincount(cells + 1, maps[label], study.grid.size + 1)[1:].astype(float)
            rated += [(f"{label}, by block", "blocks", by_site(own.pieces, own.expected(by_cell)))]
    found = [street_hits(label, by, hits(blocks, each, tested)) for label, by, each in rated]
    return tuple(sorted(found, key=lambda each: -sum(each.hit_rate)))


def street_findings(found: Sequence[StreetHits]) -> tuple[str, ...]:
    best = {each.by: each.hit_rate[0] for each in reversed(found)}
    if "blocks" not in best:
        return ()
    return (
        f"The top {LENGTH_SHARES[0]:.0%} of street length held {best['blocks']:.1%} of the "
        f"incidents by the model's blocks, {best['cells']:.1%} by cells and {best['counts']:.1%} "
        "by each block's past count.",
    )
