"""The street model's last factor: which block, given the cell. `maths/shares.py` has the form."""

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.city.blocks import Blocks, Site, renumbered
from crimeclock.city.events import within
from crimeclock.sensitive import SEVERAL
from crimeclock.street.maths.shares import Shares
from crimeclock.street.other_crimes import LEAST_INCIDENTS, MOST_CATEGORIES, unrelated
from crimeclock.study.block_shares import BlockShares
from crimeclock.study.events import of_crime_type
from crimeclock.study.pieces import Pieces
from crimeclock.study.study import Study

_LINES = (Site.STRETCH, Site.JUNCTION)
_USUAL_KM, _LEAST_KM = 0.1, 0.005


def block_shares(
    study: Study,
    blocks: Blocks,
    table: pd.DataFrame,
    training: BoolArray,
    in_period: BoolArray,
) -> BlockShares | None:
    """`table` has each row's `cell` and `site`. None where no place has several incidents."""
    spec, inside = study.spec, table["cell"].to_numpy() >= 0
    event = of_crime_type(table, spec) & inside
    own, other = event & training, np.zeros(len(table), bool)
    if spec.other_crimes and (spec.categories or spec.filters):
        other = training & inside & unrelated(table, spec)
    voices = own | (training & inside & ~table["incident"].duplicated().to_numpy())
    blocks, sites, spare = _busy_only(blocks, table, voices, training | event)
    if not len(blocks):
        return None

    cells = table["cell"].to_numpy()
    pieces = Pieces.of(blocks, study.grid, cells[voices], sites[voices])
    piece = np.where(inside, pieces.locate(cells, sites), 0)
    counts = np.bincount(piece[own], minlength=len(pieces))
    charges = table.loc[other, ["incident", "category"]].assign(piece=piece[other])
    terms = _terms(pieces, counts, charges)
    # A spot with no incident to spare, or a sliver that one incident alone puts in this cell.
    alone = np.bincount(piece[voices], minlength=len(pieces)) == 1
    fragile = np.r_[spare == 0, False][pieces.site] | (alone & _off_site(pieces, study))
    values, prior_mean, prior_sd = (np.array(x, float) for x in zip(*terms, strict=True))
    beta = Shares(pieces.cell, counts, values.T, fragile, prior_mean, prior_sd).best()
    weights = np.exp((beta @ values).clip(-30, 30)) + counts

    recorded = event & in_period
    times = _week_places(study, table[recorded])
    order = np.lexsort((times, piece[recorded]))  # the rows' own order would tell their dates
    tested = event & ~training & bool(study.test)
    tested &= within(table, study.test.period if study.test else study.period, study.gaps)
    by_site = (np.bincount(sites[x] + 1, minlength=len(spare) + 1)[1:] for x in (own, tested))
    return BlockShares(pieces, weights, piece[recorded][order], times[order], *by_site)


def _busy_only(
    blocks: Blocks, table: pd.DataFrame, voices: BoolArray, wanted: BoolArray
) -> tuple[Blocks, IntArray, IntArray]:
    """Without the places that too few incidents stand behind; each wanted row's site among the
    rest; and how many incidents each site has to spare."""
    sites = table["site"].to_numpy()
    spare = np.bincount(sites[voices & (sites >= 0)], minlength=len(blocks.form)) - SEVERAL
    spare[np.isin(blocks.form, _LINES)] = SEVERAL
    kept = spare >= 0
    if kept.all():
        return blocks, sites, spare
    blocks, found = blocks.only(kept), renumbered(kept)[sites]
    lost = wanted & (found < 0) & (sites >= 0)
    found[lost] = blocks.sites_of(table[lost])
    return blocks, found, spare[kept]


def _off_site(pieces: Pieces, study: Study) -> BoolArray:
    """The pieces in cells that their site does not enter."""
    blocks = pieces.blocks
    home = study.grid.locate(*blocks.points[blocks.sizes.cumsum() - 1].T)
    return (pieces.site >= 0) & (pieces.km == 0) & (home[pieces.site] != pieces.cell)


def _week_places(study: Study, rows: pd.DataFrame) -> IntArray:
    slot, weekday = study.clock.locate(rows["time"].to_numpy())
    return np.where(rows["timed"], slot * 7 + weekday, -1 - rows["time"].dt.day_of_week.to_numpy())


def _terms(
    pieces: Pieces, own: IntArray, charges: pd.DataFrame
) -> list[tuple[FloatArray | BoolArray, float, float]]:
    """What foretells a piece's share: [P] values, with their coefficient's prior mean and sd."""
    form, size = pieces.form, len(pieces)
    stretch, junction = form == Site.STRETCH, form == Site.JUNCTION
    other = np.bincount(charges.drop_duplicates("incident")["piece"], minlength=size)
    busy, length = np.log(other + 0.5), stretch * np.log((pieces.km + _LEAST_KM) / _USUAL_KM)
    paved = (pieces.in_cell(pieces.km) > 0) & (form < 0)
    details = [
        other == 0,
        busy**2 / 4,
        junction * busy,
        length * busy / 2,
        *_mix(charges, other),
        *_elsewhere(pieces, own, other),
    ]
    return [
        (np.ones(size), 0, 3),
        (form < 0, 0, 3),
        (paved, -3, 3),  # where there are streets, little is left over
        *((form == each, 0, 1) for each in (Site.JUNCTION, Site.SUSPECT, Site.POSITION)),
        (length, 0.5, 0.5),
        (busy, 0.5 * other.any(), 0.5),
        (np.log1p(pieces.in_cell(other)), -0.25, 0.5),
        *((values, 0, 0.3) for values in details),
    ]


def _mix(charges: pd.DataFrame, other: IntArray) -> list[FloatArray]:
    """The log of each common category's count over its usual share of the other crimes."""
    charges = charges.drop_duplicates(["incident", "category"])
    sizes = charges["category"].value_counts().sort_index()
    common = sizes[sizes >= LEAST_INCIDENTS].sort_values(ascending=False, kind="stable")
    found = []
    for name, size in common.head(MOST_CATEGORIES).items():
        counts = np.bincount(charges["piece"][charges["category"] == name], minlength=len(other))
        found.append(np.log((counts + 2) / (size / other.sum() * other + 2)))
    return found


def _elsewhere(pieces: Pieces, own: IntArray, other: IntArray) -> list[FloatArray]:
    """What was recorded on the same block and street in other cells, and on the sites next door."""
    blocks, form, block = pieces.blocks, pieces.form, pieces.block
    street = np.full(len(blocks) + 1, -1)
    street[blocks.on[:, 0]] = blocks.on[:, 1]
    street = np.where(np.isin(form, (Site.STRETCH, Site.NAMED)), street[block], -1)

    def beyond(group: IntArray, *columns: FloatArray | IntArray) -> list[FloatArray]:
        here = pd.factorize(group * len(pieces) + pieces.cell)[0]
        return [
            (np.bincount(group + 1, x)[group + 1] - np.bincount(here, x)[here]).clip(0)
            * (group >= 0)
            for x in columns
        ]

    usual, per_km = own.sum() / max(other.sum(), 1), own.sum() / max(pieces.km.sum(), 1e-9)
    block_own, block_other = beyond(block, own, other)
    street_own, street_other, street_km = beyond(street, own, other, pieces.km)
    at_site = np.bincount(pieces.site + 1, other, len(blocks.form) + 1)[1:]
    stretch, side = np.nonzero(blocks.ends >= 0)
    pairs = np.array([stretch, blocks.ends[stretch, side]])
    beside = np.bincount(pairs.ravel(), at_site[pairs[::-1].ravel()], len(at_site) + 1)
    next_door = np.log1p(beside[pieces.site]) / 2
    return [
        np.log((block_own + 1) / (usual * block_other + 1)),
        np.log1p(block_other) / 2,
        np.log((street_own + 3) / (usual * street_other + 3)),
        np.log((street_own + 1) / (per_km * street_km + 1)) * blocks.has_lines,
        next_door * (form == Site.STRETCH),
        next_door * (form == Site.JUNCTION),
    ]
