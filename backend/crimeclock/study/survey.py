"""From the incidents to a study's gazetteer."""

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.incidents import Incidents
from crimeclock.sensitive import Marks, addresses, names_a_stretch, sensitive_rows
from crimeclock.study.cautions import find_suspects
from crimeclock.study.gazetteer import SEVERAL, CellDistrict, CellPlace, Gazetteer, patches_across
from crimeclock.study.grid import Grid
from crimeclock.study.study import Study

_PLACES_A_CELL = 3
_COLUMNS = ["lon", "lat", "cell", "patch", "incident", "district", "place"]


def survey(
    study: Study,
    incidents: Incidents,
    table: pd.DataFrame,
    event: BoolArray,
    marks: Marks | None = None,
) -> Gazetteer:
    """`event` marks the rows of the `located` table that the study counts. Rows after its period
    have no say."""
    past = table["time"].to_numpy() < np.datetime64(study.period[1]) + 1
    # An incident of several charges is one voice for its place, not several.
    heard = past & (event | ~table["incident"].duplicated().to_numpy())
    heard &= table["cell"].to_numpy() >= 0
    rows = table.loc[heard, _COLUMNS].assign(event=event[heard])
    suspects = find_suspects(incidents, rows[rows["event"]], study.sensitive)
    # Sensitive incidents have no say in the names and shares of any fit, but as several together.
    hidden = sensitive_rows(table, marks or {})[heard] & ~event[heard]
    if study.sensitive:
        hidden, rows = hidden | event[heard], rows.assign(event=False)
    named = ~hidden
    named[hidden] = _at_several_addresses(rows[hidden], ["cell", "place"])
    if study.sensitive:
        stretches = [name for name in rows["place"].cat.categories if names_a_stretch(name)]
        named &= rows["place"].isin(stretches).to_numpy() | _at_several_addresses(
            rows, ["cell", "place"]
        )
    voting = ~hidden
    voting[hidden] = _at_several_addresses(rows[hidden], ["cell"])
    return Gazetteer(
        _places(rows[named]),
        suspects,
        _districts(rows[voting]),
        _patches(rows[~hidden], study.grid),
    )


def _at_several_addresses(rows: pd.DataFrame, groups: list[str]) -> BoolArray:
    spots = rows[groups].assign(address=pd.factorize(addresses(rows))[0])
    found = spots.groupby(groups, observed=True)["address"].transform("nunique")
    return found.to_numpy() >= SEVERAL


def _voices(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each incident, which is an event if any of its rows is."""
    events_first = np.argsort(~rows["event"].to_numpy(), kind="stable")
    speaks = np.empty(len(rows), bool)
    speaks[events_first] = ~pd.Index(rows["incident"].to_numpy()[events_first]).duplicated()
    return rows[speaks]


def _places(rows: pd.DataFrame) -> tuple[CellPlace, ...]:
    named = _voices(rows.loc[rows["place"] != "", ["incident", "event", "cell", "place", "patch"]])
    by_patch = named.groupby(["cell", "place", "patch"], observed=True)["event"]
    tally = by_patch.agg(events="sum", incidents="size").reset_index()
    tally = tally.sort_values("incidents", ascending=False, kind="stable")
    tally = tally.groupby(["cell", "place"], observed=True, as_index=False).agg(
        {"patch": "first", "events": "sum", "incidents": "sum"}
    )
    # Ranking by one or two events would give away the block on which they happened.
    tally["events"] *= tally["events"] >= SEVERAL
    tally = tally[tally["incidents"] >= SEVERAL]
    tally = tally.sort_values(["events", "incidents"], ascending=False, kind="stable")
    kept = tally.groupby("cell").head(_PLACES_A_CELL)
    return tuple(map(CellPlace, *(kept[column].tolist() for column in kept)))


def _districts(rows: pd.DataFrame) -> tuple[CellDistrict, ...]:
    """By the cell's events, or by all its incidents where it has none."""
    if (rows["district"] == "").all():
        return ()
    voters = rows[rows["event"] | ~rows["cell"].isin(rows.loc[rows["event"], "cell"])]
    tally = voters.groupby(["cell", "district"], observed=True).size()
    shares = (tally / tally.groupby("cell").transform("sum")).round(5).reset_index()
    return tuple(map(CellDistrict, *(shares[column].tolist() for column in shares)))


def _patches(rows: pd.DataFrame, grid: Grid) -> FloatArray | None:
    """Events where a patch has several. The rest follow the other incidents, on the same terms."""
    size = patches_across(grid) ** 2
    if size == 1:
        return None

    def tally(some: pd.DataFrame) -> FloatArray:
        flat = some["cell"].to_numpy() * size + some["patch"].to_numpy()
        return np.bincount(flat, minlength=grid.size * size).reshape(-1, size).astype(float)

    def shares(counts: FloatArray) -> FloatArray:
        return counts * (counts >= SEVERAL) / np.maximum(counts.sum(axis=1, keepdims=True), 1)

    voices = _voices(rows[["incident", "event", "cell", "patch"]])
    placed = shares(tally(voices[voices["event"]]))
    rest = 1 - placed.sum(axis=1, keepdims=True)
    return (placed + rest * shares(tally(voices) * (placed == 0))).astype(np.float32)
