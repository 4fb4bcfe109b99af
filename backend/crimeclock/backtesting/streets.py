"""A backtest's hit rate by street length."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from crimeclock.arrays import IntArray
from crimeclock.sampling.messages import Message
from crimeclock.scoring import street_length as by_length
from crimeclock.study.block_shares import BlockShares


def score_streets(
    stretches: Sequence[tuple[BlockShares, Sequence[Message]]], events: pd.DataFrame, days: int
) -> tuple[by_length.StreetHits, ...]:
    """Each stretch has the shares of its first morning, and its forecasts. `events` have a `day`
    and a `cell`. Both the shares and the past counts take in each later day as it passes."""
    caught = np.zeros((3, len(by_length.LENGTH_SHARES) + 1))
    for shares, forecasts in stretches:
        blocks, pieces = shares.blocks, shares.pieces
        rows = events[events["day"].between(forecasts[0]["day"], forecasts[-1]["day"] + days - 1)]
        day, sites = rows["day"].to_numpy(), blocks.sites_of(rows)
        piece: IntArray = pieces.locate(rows["cell"].to_numpy(), sites)
        for one in forecasts:
            before, by_cell = day < one["day"], one["shares"][0].astype(float)
            since = np.bincount(piece[before], minlength=len(pieces))
            now = replace(shares, weights=shares.weights + since)
            maps = (
                by_length.by_site(pieces, now.expected(by_cell)),
                by_length.spread_by_length(pieces, by_cell),
                shares.fitted_by_site + by_length.count_by_site(blocks, sites[before]),
            )
            tested = by_length.count_by_site(blocks, sites[~before & (day < one["day"] + days)])
            caught += [by_length.hits(blocks, rated, tested) for rated in maps]
    labels = "This forecast's blocks", "This forecast's cells", by_length.PAST_COUNTS
    found = map(by_length.street_hits, labels, ("blocks", "cells", "counts"), caught)
    return tuple(found) if caught.any() else ()
