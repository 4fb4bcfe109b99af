"""A fit's blocks and corners, which the browser colours and ranks as the slider moves."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from crimeclock.city.blocks import BLOCK, Walk
from crimeclock.city.districts import District
from crimeclock.days import WEEKDAY_NAMES, hour_label
from crimeclock.errors import InputError
from crimeclock.results.exports.block_figures import SUSPECT, in_area, why_no_blocks
from crimeclock.results.fit import Fit
from crimeclock.study.study import Study
from crimeclock_frontend.shell.maps import pack

_BUSY_HOURS = 4
_STANDS_OUT = 1.15  # times an average weekday
_DEEPEST = 20  # places that reach the end of the colours, in their busiest hour
_COLOUR_RANGE = 300  # from the palest to the deepest


def describe_blocks(fit: Fit, districts: Sequence[District]) -> dict[str, Any]:
    shares, study = fit.study.blocks, fit.study
    if shares is None:
        raise InputError(why_no_blocks(study))
    blocks, pieces = shares.blocks, shares.pieces
    own = pieces.site >= 0
    # A block is drawn as its lines. Its junctions, where alleys join it, need no dots.
    drawn = (
        (blocks.sizes > 1) | (blocks.kind[blocks.block] != BLOCK) | (blocks.km[blocks.block] == 0)
    )
    an_hour = shares.by_block().of(
        shares.expected(fit.compact_rate.max(axis=(1, 2)) * study.grid.area)
    )
    high = float(np.sort(an_hour)[-_DEEPEST:][0])
    recorded = pieces.block[shares.recorded_piece]
    return {
        "names": blocks.names,
        "lonlat": pack(blocks.lonlat),
        "suspects": np.flatnonzero(blocks.suspect).tolist(),
        "caution": SUSPECT,
        "streets": blocks.streets,
        "on": pack(blocks.on, "<i4"),
        "pieceCell": pack(pieces.cell[own], "<i4"),
        "pieceBlock": pack(pieces.block[own], "<i4"),
        "pieceShare": pack(shares.mean[own]),
        "points": pack(blocks.points[np.repeat(drawn, blocks.sizes)]),
        "sizes": pack(blocks.sizes[drawn], "<i4"),
        "owners": pack(blocks.block[drawn], "<i4"),
        "recordedBlock": pack(recorded[recorded >= 0], "<i4"),
        "recordedTime": pack(shares.recorded_time[recorded >= 0], "<i4"),
        "hourRange": [high / _COLOUR_RANGE, high],
        "districts": {
            each.name: pack(np.flatnonzero(in_area(blocks, each)), "<i4") for each in districts
        },
    }


def about_blocks(study: Study) -> dict[str, bool] | None:
    """None where there are none, or they hold too few of the incidents to stand for the map."""
    shares = study.blocks
    return {"lines": shares.blocks.has_lines} if shares and shares.hold_many else None


def describe_walk(fit: Fit, walk: Walk) -> dict[str, Any]:
    """What is said of a block or a street, whatever hours are chosen."""
    numbers = list(walk.numbers)
    return {
        "places": len(numbers),
        "recordedAs": walk.blocks.recorded_as[numbers[0]] if len(numbers) == 1 else "",
        "busiest": busiest_in_words(fit, walk),
    }


def busiest_in_words(fit: Fit, walk: Walk) -> str:
    clock = fit.study.clock
    week = np.tensordot(fit.shares_of(walk) * fit.study.grid.area, fit.mean_rate, 1)
    by_day, day = week.sum(axis=0), week.sum(axis=1)
    stands_out = by_day.max() > _STANDS_OUT * by_day.mean()
    weekday = f"{WEEKDAY_NAMES[by_day.argmax()]} is its busiest day." if stands_out else ""
    if clock.slots == 1:
        return weekday
    width = max(1, round(_BUSY_HOURS / clock.slot_hours))
    sums = np.convolve(np.r_[day, day[: width - 1]], np.ones(width), "valid")
    start, share = clock.starts[sums.argmax()], sums.max() / day.sum()
    hours = f"{hour_label(start)} to {hour_label(start + width * clock.slot_hours)}"
    return f"Busiest from {hours}, with {share:.0%} of the day's incidents. {weekday}".strip()
