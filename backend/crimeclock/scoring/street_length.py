"""The hit rate by street length: how many incidents fell on the stretches that a map rated highest.

A patrol walks streets, so this is the fair measure of a map of blocks. An incident at a junction
is shared equally by the stretches that meet there. Those on no street, or at a suspect point, are
left out.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.city.blocks import Blocks, Site
from crimeclock.scoring.event_scores import Ranking
from crimeclock.study.block_shares import BlockShares
from crimeclock.study.pieces import Pieces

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


def compare_on_streets(
    shares: BlockShares,
    tested: IntArray,
    maps: Sequence[tuple[str, str, FloatArray]],
) -> tuple[StreetHits, ...]:
    """Each (label, by, [S] ratings), and past counts, on the [S] test incidents; the best first."""
    blocks = shares.blocks
    if not by_stretch(blocks, tested).any():
        return ()
    found = [
        street_hits(label, by, hits(blocks, rated, tested))
        for label, by, rated in (*maps, (PAST_COUNTS, "counts", shares.fitted_by_site))
    ]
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
