"""A city's blocks: from its street lines, else its named places, else its busy positions."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd
import shapely

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.city.blocks import BLOCK, CORNER, REACH_KM, SPOT, Blocks, Site
from crimeclock.city.projection import Projection
from crimeclock.city.street_blocks import stem, street_blocks
from crimeclock.city.streets import Streets
from crimeclock.incidents import Incidents
from crimeclock.incidents.addresses.names import crossing, streets_of
from crimeclock.incidents.checks.suspicious import suspicious_points
from crimeclock.sensitive import SEVERAL

_ONE_PLACE_KM = 0.3  # a name is one place if most of its rows are so near their middle
_MOST = 0.8
_DECIMALS = 4  # of a position: about ten metres


def find_blocks(
    incidents: Incidents, streets: Streets | None, sensitive: BoolArray
) -> tuple[Blocks, IntArray]:
    """The blocks, and each row's site. No place is named or made for its `sensitive` rows."""
    table = incidents.table[["lon", "lat", "place", "incident"]]
    if streets is None:
        middle = Projection.around(float(table["lon"].median()), float(table["lat"].median()))
        blocks = street_blocks(Streets((), np.empty(0, object)), middle)
    else:
        blocks = _cut(streets)
    projection = Projection(blocks.crs)
    sites = blocks.sites_of(table)
    voices = table[~table["incident"].duplicated() & table["lon"].notna() & ~sensitive]
    voice_sites = sites[table.index.get_indexer(voices.index)]
    blocks = _with_recorded_names(blocks, voices, voice_sites)

    away = voices[voice_sites < 0]
    named = _named_places(away, projection)
    points = [point for point in suspicious_points(incidents) if not point.left_out]
    named["suspect"] = named["name"].isin([point.name for point in points])
    suspects = pd.DataFrame(
        [(p.name or _spot_name("", p.lon, p.lat), p.lon, p.lat) for p in points],
        columns=["name", "lon", "lat"],
    )
    suspects = suspects[~suspects["name"].isin(named["name"])].assign(suspect=True)
    blocks = _with_points(_with_points(blocks, Site.SUSPECT, suspects), Site.NAMED, named)
    busy = _busy_positions(away[blocks.sites_of(away) < 0]).assign(suspect=False)
    blocks = _with_points(blocks, Site.POSITION, busy)

    again = sites < 0
    for lat in suspects["lat"]:  # a suspect point takes its rows from the street
        again |= np.abs(table["lat"].to_numpy() - lat) < REACH_KM[Site.SUSPECT] / 100
    sites[again] = blocks.sites_of(table[again])
    return replace(blocks, names=_distinct(blocks)), sites


def _distinct(blocks: Blocks) -> tuple[str, ...]:
    """A name tells a block: "Oak St off Elm St (2)" is its other side. The file's own are kept."""
    own = blocks.block[blocks.form == Site.NAMED]
    names = pd.Series(blocks.names, dtype=object)
    first = pd.concat([names[own], names.drop(own)])
    repeats = first.groupby(first, sort=False).cumcount().sort_index()
    return tuple(f"{name} ({n + 1})" if n else name for name, n in zip(names, repeats, strict=True))


@lru_cache(2)
def _cut(streets: Streets) -> Blocks:
    """Every version of a data set has the same lines."""
    west, south, east, north = shapely.total_bounds(streets.lines)
    return street_blocks(streets, Projection.around((west + east) / 2, (south + north) / 2))


def _commonest(groups: np.ndarray, names: pd.Series) -> pd.Series:
    """Each group's commonest name, where several rows have it."""
    rows = pd.DataFrame({"group": groups, "name": names.array})[(names != "").to_numpy()]
    tally = rows.groupby(["group", "name"], observed=True).size().sort_values(kind="stable")
    best = tally[tally >= SEVERAL].index.to_frame(index=False).drop_duplicates("group", keep="last")
    return best.set_index("group")["name"].astype(str)


def _with_recorded_names(blocks: Blocks, rows: pd.DataFrame, sites: IntArray) -> Blocks:
    """Where more than two streets meet, a corner is named for the two that the records use."""
    found = _commonest(blocks.block[sites[sites >= 0]], rows["place"][sites >= 0])
    recorded, names = found.reindex(range(len(blocks)), fill_value="").tolist(), list(blocks.names)
    for block, streets in pd.Series(blocks.on[:, 1]).groupby(blocks.on[:, 0]).indices.items():
        if len(streets) > 2:
            stems = [stem(street) for street in streets_of(recorded[block])]
            meeting = {stem(blocks.streets[at]): blocks.streets[at] for at in blocks.on[streets, 1]}
            if len(used := [street for key, street in meeting.items() if key in stems]) == 2:
                names[block] = crossing(*used)
    others = ("" if name == own else name for name, own in zip(recorded, names, strict=True))
    return replace(blocks, names=tuple(names), recorded_as=tuple(others))


def _named_places(rows: pd.DataFrame, projection: Projection) -> pd.DataFrame:
    """A bare street's name, or one that recurs across town, is no place."""
    rows = rows[rows["place"] != ""]
    by_name = rows.groupby("place", observed=True)[["lon", "lat"]]
    middle = by_name.transform("median")
    km = [projection.to_km(each["lon"], each["lat"]) for each in (rows, middle)]
    close = np.hypot(*(km[0] - km[1]).T) < _ONE_PLACE_KM
    found = rows.assign(close=close).groupby("place", observed=True)
    found = found.agg(
        lon=("lon", "median"), lat=("lat", "median"), rows=("lon", "size"), close=("close", "mean")
    )
    found = found[(found["rows"] >= SEVERAL) & (found["close"] >= _MOST)]
    return found.assign(name=found.index.astype(str)).reset_index(drop=True)


def _busy_positions(rows: pd.DataFrame) -> pd.DataFrame:
    lon, lat = (rows[axis].to_numpy().round(_DECIMALS) for axis in ("lon", "lat"))
    position = pd.factorize(lon + 1j * lat)[0]
    found = rows.groupby(position).agg(
        lon=("lon", "mean"), lat=("lat", "mean"), rows=("lon", "size")
    )
    found = found[found["rows"] >= SEVERAL]
    names = _commonest(position, rows["place"]).reindex(found.index, fill_value="")
    return found.assign(name=list(map(_spot_name, names, found["lon"], found["lat"])), street=names)


def _spot_name(street: str, lon: float, lat: float) -> str:
    return f"{street or 'Spot'} at {lat:.4f}, {lon:.4f}"


def _with_points(blocks: Blocks, form: Site, places: pd.DataFrame) -> Blocks:
    """With a further block for each place, of one site."""
    count, lonlat = len(places), places[["lon", "lat"]].to_numpy(float).round(5)
    numbers = len(blocks) + np.arange(count)
    streets = {name: at for at, name in enumerate(blocks.streets)}
    kinds, on, has_lines = np.full(count, SPOT), [], blocks.has_lines
    for at, name in enumerate(places.get("street", places["name"]) if form != Site.SUSPECT else ()):
        own = streets_of(name)
        if form == Site.NAMED and own != (name,):
            kinds[at] = CORNER if len(own) > 1 else BLOCK
        if not has_lines:  # the lines' streets are spelt otherwise, and are whole already
            on += [(numbers[at], streets.setdefault(each, len(streets))) for each in own]
    return replace(
        blocks,
        names=(*blocks.names, *places["name"]),
        recorded_as=blocks.recorded_as + ("",) * count,
        kind=np.r_[blocks.kind, kinds],
        lonlat=np.r_[blocks.lonlat, lonlat],
        suspect=np.r_[blocks.suspect, places["suspect"].to_numpy(bool)],
        streets=tuple(streets),
        on=np.r_[blocks.on, np.array(on, int).reshape(-1, 2)],
        form=np.r_[blocks.form, np.full(count, form)],
        block=np.r_[blocks.block, numbers],
        street=np.r_[blocks.street, np.full(count, -1)],
        ends=np.r_[blocks.ends, np.full((count, 2), -1)],
        sizes=np.r_[blocks.sizes, np.ones(count, int)],
        points=np.r_[blocks.points, lonlat],
    )
