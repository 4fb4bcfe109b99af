"""Districts: named polygons, read from a file or traced from the incidents' district column."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.city.areas import inside_one, rows_inside
from crimeclock.city.region import derive_region, polygonal
from crimeclock.city.shapes import read_features
from crimeclock.errors import InputError
from crimeclock.incidents.values import vocabulary as v

if TYPE_CHECKING:
    from crimeclock.incidents import Incidents

PIXELS_ACROSS = 400
VOTERS = 7  # nearest occupied pixels that decide which district a pixel belongs to
LEAST_SHARE_AT_HOME = 0.3  # a label scattered over other districts ("Out of town") is no place
LEAST_SITES = 15  # occupied pixels in a part of a district that is cut off from the rest
_POLICE_AREA = v.POLICE_AREA | v.Words.of("beat* dist sector* zone* psa")
_NAME = v.SMALL_AREA | v.Words.of("*name* nom* label title desc*")
_BOOKKEEPING = v.ADMINISTRATIVE | v.Words.of(
    "object* global* guid uuid fid oid gid shape* geom* len* perim* acre* sq* creat* *user* *date* "
    "*url* *web* *phone* *mail* addr* command* captain officer* chief"
)
_NO_NAME = re.compile(
    r"\{?[\da-f]{8}-[\da-f]{4}-.*|-?\d+\.\d{2,}|\d{4}[-/]\d\d[-/].*|\d{10,}", re.I
)


@dataclass(frozen=True)
class District:
    """A named area, in longitude and latitude."""

    name: str
    geometry: BaseGeometry
    traced: bool = False  # from the file's district column, which then says who belongs to it

    def holds(self, table: pd.DataFrame) -> BoolArray:
        """A row with no place belongs to the district that it names."""
        if self.traced:
            return (table["district"] == self.name).to_numpy(copy=True)
        alike = [x for x in table["district"].cat.categories if _plain(x) == _plain(self.name)]
        named = table["lon"].isna() & table["district"].isin(alike)
        return inside_one(self.geometry, table) | named.to_numpy()


@dataclass(frozen=True)
class NameFields:
    """The fields of a file of shapes, each with its first few values, and the one that names."""

    examples: dict[str, list[str]]
    chosen: str | None

    @classmethod
    def of(
        cls,
        records: list[dict[str, Any]],
        wanted: str | None,
        likeliest: Callable[[list[str], list[dict[str, Any]]], str | None],
        file: str,
    ) -> "NameFields":
        known = list(dict.fromkeys(field for record in records for field in record))
        if wanted is not None and wanted not in known:
            raise InputError(f"{file} has no field {wanted!r}. Choose one of: {', '.join(known)}.")
        values = {f: [field_text(record.get(f)) for record in records[:200]] for f in known}
        examples = {f: list(dict.fromkeys(filter(None, values[f])))[:3] for f in known}
        return cls(examples, wanted or likeliest(known, records))


def read_districts(
    path: str | Path,
    name_field: str | None = None,
    encoding: str | None = None,
    show: Callable[["NameFields"], object] = lambda fields: None,
) -> tuple[District, ...]:
    """The polygons of a GIS file. Those that share a name become one district."""
    features = read_features(Path(path), encoding)
    areas = [(shape, fields) for shape, fields in features if shape.area > 0]
    if not areas:
        raise InputError(f"{Path(path).name} holds no polygons. Give a file of district areas.")
    records = [fields for _, fields in areas]
    show(offered := NameFields.of(records, name_field, _likeliest_name_field, Path(path).name))
    name_field = offered.chosen
    parts = defaultdict(list)
    for number, (shape, fields) in enumerate(areas, start=1):
        parts[field_text(fields.get(name_field or "")) or f"Area {number}"].append(shape)
    return _in_order(District(name, shapely.union_all(parts[name])) for name in parts)


def recorded_districts(table: pd.DataFrame) -> tuple[District, ...]:
    """Those of the district column, with no outlines: enough for counting, and far quicker."""
    names = [str(name) for name in table["district"].unique() if name]
    found = _in_order(District(name, shapely.Polygon(), traced=True) for name in names)
    return found if len(found) > 1 else ()


def trace_districts(
    incidents: "Incidents", within: BaseGeometry | None = None
) -> tuple[District, ...]:
    """Approximate district outlines from where each district's incidents lie.

    Every spot goes to the district most common among the nearest places with incidents. A place
    votes once however busy it is, so a police station cannot claim its surroundings. The outlines
    tile `within`, or else the region that a fit would draw. Empty if no district is recorded.
    """
    table = incidents.placed[incidents.placed["district"] != ""]
    codes, names = pd.factorize(table["district"].astype(str))
    if len(names) < 2:
        return ()
    lonlat = table[["lon", "lat"]].to_numpy(float)
    if within is None:
        within = derive_region(*incidents.table[["lon", "lat"]].to_numpy(float).T)
    corner, step, shape = _lay_pixels(within)
    pixels = np.floor((lonlat - corner) / step).astype(int)
    on_canvas = ((pixels >= 0) & (pixels < shape)).all(axis=1)
    if not on_canvas.any():
        return ()
    pixels, codes = pixels[on_canvas], codes[on_canvas]
    sites, votes = _site_majorities(pixels, codes)
    owners = _elect(sites, votes, shape)
    at_home = np.bincount(codes, owners[tuple(pixels.T)] == codes, len(names))
    is_place = (at_home >= LEAST_SHARE_AT_HOME * np.bincount(codes, minlength=len(names)))[votes]
    if not is_place.any():
        return ()
    if not is_place.all():
        owners = _elect(sites[is_place], votes[is_place], shape)
    sites, votes = sites[is_place], votes[is_place]
    owners = _without_strays(
        owners, sites, votes, _on_own_island(corner + (sites + 0.5) * step, votes, within)
    )
    districts = []
    for code, outline in _outlines(owners).items():
        placed = shapely.transform(outline, lambda points: np.round(corner + points * step, 6))
        placed = polygonal(polygonal(placed) & within)
        if not placed.is_empty:
            districts.append(District(str(names[code]), placed, traced=True))
    return _in_order(districts)


def districts_named(districts: Sequence[District], names: Iterable[str]) -> list[District]:
    by_name = {district.name: district for district in districts}
    chosen = list(dict.fromkeys(names))
    unknown = [name for name in chosen if name not in by_name]
    if unknown or not chosen:
        cause = f"There is no district {unknown[0]!r}." if unknown else "No district is chosen."
        raise InputError(f"{cause} Choose from: {', '.join(by_name) or '(there are none)'}.")
    return [by_name[name] for name in chosen]


def districts_meeting(districts: Sequence[District], region: BaseGeometry) -> list[District]:
    """Those that share some area with a region, and not just a border."""
    return [each for each in districts if each.geometry.intersection(region).area > 0]


def districts_to_geojson(districts: Sequence[District]) -> dict[str, Any]:
    """A FeatureCollection whose features have one property, `name`."""
    return {
        "type": "FeatureCollection",
        "features": [
            {
                "type": "Feature",
                "properties": {"name": district.name},
                "geometry": shapely.geometry.mapping(district.geometry),
            }
            for district in districts
        ],
    }


def districts_from_geojson(collection: Mapping[str, Any] | None) -> tuple[District, ...]:
    """The inverse of `districts_to_geojson`."""
    return tuple(
        District(feature["properties"]["name"], shapely.geometry.shape(feature["geometry"]))
        for feature in (collection or {}).get("features", ())
    )


def field_text(value: Any) -> str:
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return ""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def _plain(name: str) -> str:
    return name.casefold().lstrip("0") or name


def _likeliest_name_field(known: list[str], records: list[dict[str, Any]]) -> str | None:
    def merit(field: str) -> tuple[float, ...]:
        values = {field_text(record.get(field)) for record in records} - {""}
        is_machines = v.says(field, _BOOKKEEPING) or any(map(_NO_NAME.fullmatch, values))
        is_worded = any(character.isalpha() for value in values for character in value)
        return (
            len(values) >= min(2, len(records)) and not is_machines,
            v.says(field, _POLICE_AREA) or v.says(field, _NAME),
            min(2 * len(values) / len(records), 1),  # not the divisions that the areas lie in
            is_worded,
            v.says(field, _POLICE_AREA),
            len(values),
        )

    best = max(known, key=merit, default=None)
    return best if best is not None and merit(best)[0] else None


def _in_order(districts: Iterable[District]) -> tuple[District, ...]:
    """Sorted as a person would: district 2 before district 10."""

    def padded(district: District) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(12), district.name.casefold())

    return tuple(sorted(districts, key=padded))


def _lay_pixels(within: BaseGeometry) -> tuple[FloatArray, FloatArray, tuple[int, int]]:
    """South-west corner, step in degrees and (east, north) count of pixels square on the ground."""
    low, high = np.reshape(within.bounds, (2, 2))
    squeeze = np.array([np.cos(np.radians((low[1] + high[1]) / 2)), 1.0])
    step = max(float(((high - low) * squeeze).max()), 1e-3) / PIXELS_ACROSS / squeeze
    margin = PIXELS_ACROSS // 20
    east, north = np.ceil((high - low) / step).astype(int) + 2 * margin
    return low - margin * step, step, (int(east), int(north))


def _site_majorities(pixels: IntArray, codes: IntArray) -> tuple[IntArray, IntArray]:
    """The occupied pixels [n, 2] and the commonest district in each."""
    tally = pd.DataFrame({"x": pixels[:, 0], "y": pixels[:, 1], "code": codes}).value_counts()
    winners = tally.reset_index().drop_duplicates(["x", "y"])
    return winners[["x", "y"]].to_numpy(), winners["code"].to_numpy()


def _elect(sites: IntArray, votes: IntArray, shape: tuple[int, int]) -> IntArray:
    from scipy.spatial import KDTree  # slow to import, and only tracing needs it

    voters = list(range(1, min(VOTERS, len(sites)) + 1))
    _, nearest = KDTree(sites).query(np.indices(shape).reshape(2, -1).T, k=voters)
    ballots = votes[nearest]
    support = (ballots[:, :, None] == ballots[:, None, :]).sum(axis=2)
    # argmax takes the first of equals, so the nearest voter breaks a tie.
    return ballots[np.arange(len(ballots)), support.argmax(axis=1)].reshape(shape)


def _on_own_island(lonlat: FloatArray, votes: IntArray, within: BaseGeometry) -> BoolArray:
    """Whether each place is in a part of the region that is nearly all its own district's."""
    own = np.zeros(len(votes), bool)
    for island in shapely.get_parts(within):
        if (here := rows_inside(island, pd.DataFrame(lonlat, columns=["lon", "lat"]))).any():
            own[here] = np.bincount(votes[here])[votes[here]] > 0.8 * here.sum()
    return own


def _without_strays(
    owners: IntArray, sites: IntArray, votes: IntArray, safe: BoolArray
) -> IntArray:
    """An exclave that rests on a handful of places, none `safe`, goes to the districts round it."""
    from scipy import ndimage

    stray = np.zeros(owners.shape, bool)
    for code in np.unique(owners):
        pieces, count = ndimage.label(owners == code)
        support = np.bincount(pieces[tuple(sites[votes == code].T)], minlength=count + 1)
        weak = support < min(LEAST_SITES, support[1:].max())
        weak[pieces[tuple(sites[safe & (votes == code)].T)]] = False
        stray |= weak[pieces] & (pieces > 0)
    nearest = ndimage.distance_transform_edt(stray, return_distances=False, return_indices=True)
    return owners[tuple(nearest)]


def _outlines(owners: IntArray) -> dict[int, BaseGeometry]:
    """Each district's pixels as a polygon, smoothed so that neighbours still share their edges."""
    from rasterio import features

    raster = np.ascontiguousarray(owners.T, np.int32)
    raster = features.sieve(raster, size=min(40, raster.size - 1))
    parts = defaultdict(list)
    for shape, code in features.shapes(raster):
        parts[int(code)].append(shapely.geometry.shape(shape))
    # Simplifying a coverage needs the same vertices on both sides of every shared edge.
    tiles = shapely.segmentize([shapely.MultiPolygon(group) for group in parts.values()], 1.0)
    tiles = shapely.transform(tiles, np.round)
    return dict(zip(parts, shapely.coverage_simplify(tiles, 3.0), strict=True))
