"""A plan's blocks and corners, joined into short runs that one patrol can walk."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

import numpy as np
import shapely

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.city.areas import rows_inside
from crimeclock.city.blocks import Blocks
from crimeclock.city.districts import District
from crimeclock.city.projection import Projection
from crimeclock.errors import InputError
from crimeclock.results.exports.block_figures import BlockFigures

USUAL_PLACES = 15
MOST_PLACES = 2000
_LEAST_KM = 0.05  # what a corner or a spot takes of a budget of street
_NEXT_DOOR_KM = 0.2  # between two places of a run: a block or so
_WIDEST_KM, _MOST_IN_A_RUN = 0.5, 5


@dataclass(frozen=True)
class Stop:
    """A block, a corner or a spot. `expected` is for one shift, and `observed` is for all the
    fitted period's."""

    rank: int | None  # from 1. A suspect point has none, nor a run.
    run: int | None
    block: int  # its number in the fit
    name: str
    kind: str
    lon: float
    lat: float
    length_km: float
    expected: float
    low: float  # the 90% interval of the expected count
    high: float
    observed: int
    observed_in_all: int  # on any day, at any hour
    peak_hours: str
    caution: str | None
    chance_top: float | None  # of truly belonging on the list
    district: str


@dataclass(frozen=True)
class Run:
    number: int  # from 1, the busiest first
    name: str  # of its busiest place
    blocks: tuple[int, ...]  # in the order of the walk
    expected: float
    low: float
    high: float
    observed: int
    peak_hours: str


@dataclass(frozen=True)
class AllStops:
    expected: float
    low: float
    high: float
    observed: int
    incident_share: float
    length_km: float | None  # these two need street lines
    length_share: float | None


class Route(NamedTuple):
    stops: tuple[Stop, ...] = ()
    runs: tuple[Run, ...] = ()
    together: AllStops | None = None


def route(
    figures: BlockFigures,
    places: int | None,
    length_km: float | None,
    districts: Sequence[District],
) -> Route:
    """The busiest `places`, or the busiest for their length that fit in `length_km`."""
    blocks, shares, shifts = figures.blocks, figures.shares, len(figures.selection.weekdays)
    _check_budget(blocks, places, length_km)
    eligible = figures.ranked
    if not len(eligible):
        return Route()
    cost = np.ones(len(blocks)) if length_km is None else np.maximum(blocks.km, _LEAST_KM)
    budget = length_km or places or USUAL_PLACES

    def top(among: IntArray, counts: FloatArray, room: float) -> IntArray:
        order = among[np.argsort(-counts / cost[among], kind="stable")]
        order = order[cost[order] <= room]
        return order[cost[order].cumsum() <= room * (1 + 1e-9)]

    chosen = top(eligible, figures.expected[eligible], budget)
    if not 0 < len(chosen) <= MOST_PLACES:
        raise InputError(
            f"That length holds {len(chosen):,} blocks and corners, and a plan has from 1 to "
            f"{MOST_PLACES:,}. Ask for {'less' if len(chosen) else 'more'}."
        )
    rivals = np.union1d(
        chosen, top(eligible, figures.expected[eligible], 4 * budget + 20 * cost.min())
    )
    draws = shares.draws(figures.cell_draws, shares.by_block(rivals))
    chance = np.mean([np.isin(chosen, top(rivals, row, budget)) for row in draws], axis=0)

    groups = sorted(_runs(blocks, chosen), key=lambda group: -figures.expected[group].sum())
    run_of = {int(block): number for number, group in enumerate(groups, 1) for block in group}
    rows = figures.table(np.r_[chosen, figures.set_apart(chosen)])
    sums = figures.figures(shares.in_groups(groups)).astype({"observed": int})
    whole = figures.figures(shares.together(chosen)).astype({"observed": int})
    for table in (rows, sums, whole):
        table[["expected", "low", "high"]] /= shifts
    in_all = np.bincount(shares.pieces.block[shares.recorded_piece] + 1, minlength=len(blocks) + 1)[
        1:
    ]
    inside = np.full(len(rows), "", object)
    for district in reversed(districts):
        inside[rows_inside(district.geometry, rows)] = district.name
    stops = tuple(
        Stop(
            rank=at + 1 if at < len(chosen) else None,
            run=run_of.get(row["block"]),
            chance_top=float(chance[at]) if at < len(chosen) else None,
            district=inside[at],
            observed_in_all=int(in_all[row["block"]]),
            **row | {"caution": row["caution"] or None},
        )
        for at, row in enumerate(rows.to_dict("records"))
    )
    runs = tuple(
        Run(
            number,
            blocks.names[group[figures.expected[group].argmax()]],
            tuple(group.tolist()),
            **row,
        )
        for number, (group, row) in enumerate(zip(groups, sums.to_dict("records"), strict=True), 1)
    )
    km = float(cost[chosen].sum() if length_km else np.maximum(blocks.km[chosen], _LEAST_KM).sum())
    everywhere = figures.cell_draws.mean(axis=0) @ figures.selection.where
    together = AllStops(
        **whole.drop(columns="peak_hours").to_dict("records")[0],
        incident_share=min(float(figures.expected[chosen].sum() / everywhere), 1.0),
        length_km=km if blocks.has_lines else None,
        length_share=min(km / max(blocks.km[eligible].sum(), km), 1.0)
        if blocks.has_lines
        else None,
    )
    return Route(stops, runs, together)


def _check_budget(blocks: Blocks, places: int | None, length_km: float | None) -> None:
    if places is not None and not 1 <= places <= MOST_PLACES:
        raise InputError(f"A plan has from 1 to {MOST_PLACES:,} places, not {places:,}.")
    if length_km is not None and not length_km > 0:
        raise InputError("The length of street must be above 0.")
    if length_km is not None and not blocks.has_lines:
        raise InputError(
            "This fit was made without street lines, so it knows no lengths. Ask for a number of "
            "places."
        )


def _runs(blocks: Blocks, chosen: IntArray) -> list[IntArray]:
    """The closest places are joined first, for as long as the run stays short."""
    points = Projection(blocks.crs).to_km(*blocks.lonlat[chosen].T)
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    sites = np.flatnonzero(np.isin(blocks.block, chosen))
    order = np.argsort(chosen)
    owner = order[np.searchsorted(chosen, blocks.block[sites], sorter=order)]
    shapes = blocks.flat[sites]
    near = shapely.STRtree(shapes).query(shapes, "dwithin", distance=_NEXT_DOOR_KM)
    gaps, pairs = shapely.distance(*shapes[near]).round(2), owner[near]
    groups = {at: [at] for at in range(len(chosen))}
    for one, other in pairs.T[np.lexsort((pairs.max(axis=0), gaps))].tolist():
        joined = sorted({*groups[one], *groups[other]})
        if len(joined) <= _MOST_IN_A_RUN and apart[np.ix_(joined, joined)].max() <= _WIDEST_KM:
            groups |= dict.fromkeys(joined, joined)
    return [chosen[_walk(group, apart)] for at, group in groups.items() if group[0] == at]


def _walk(group: list[int], apart: FloatArray) -> list[int]:
    """The shortest way through them, from the busier end."""
    ways = np.array([way for way in permutations(group) if way[0] <= way[-1]])
    return ways[apart[ways[:, :-1], ways[:, 1:]].sum(axis=1).argmin()].tolist()
