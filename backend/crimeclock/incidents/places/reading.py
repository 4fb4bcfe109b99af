"""Each row's longitude and latitude, and the checks that they really are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.incidents.formats.source import GEOMETRY_COLUMNS
from crimeclock.incidents.options import PLACE_ROLES, ReadOptions
from crimeclock.incidents.places import crs as systems
from crimeclock.incidents.places.compass import Compass, apply_compasses
from crimeclock.incidents.places.large_numbers import both_large, from_projected, restore_degrees
from crimeclock.incidents.places.nmea import restore_minutes
from crimeclock.incidents.places.points import Points, read_points
from crimeclock.incidents.places.repair import SCALED, SWAPPED, UNSIGNED, mend_rows
from crimeclock.incidents.places.signs import HemisphereClues, trust_minus_signs
from crimeclock.incidents.places.spots import extent, in_degrees, is_placeholder, km_from
from crimeclock.incidents.places.world import describe, is_habitable, zone_at
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import counted, listing
from crimeclock.incidents.values.cells import Text, is_blank
from crimeclock.incidents.values.numbers import coordinates
from crimeclock.incidents.values.vocabulary import LATITUDE, says

LONGITUDE_FIRST = "OGC:CRS84"

_WIDE_KM = 150
_NARROW_KM = 0.03
_PAST_JAPAN = 142  # degrees east: the sea where Australian cities fall if they lose their sign


@dataclass
class Places:
    lon: FloatArray
    lat: FloatArray
    centre: tuple[float, float]


def read_places(
    cells: Mapping[str, Text],
    roles: Mapping[str, str],
    options: ReadOptions,
    geometry_crs: str | None,
    account: Account,
    compasses: Sequence[Compass] = (),
    clues: HemisphereClues = lambda centre: (None, None),
) -> Places:
    """NaN for the rows without a usable place."""
    names = [roles[role] for role in PLACE_ROLES if role in roles]
    texts = [cells[name] for name in names]
    if "point" in roles:
        points = read_points(texts[0], names[0], (options.crs or "").upper() == LONGITUDE_FIRST)
    else:
        points = Points(
            *coordinates(*texts), geometry_crs if names[0] in GEOMETRY_COLUMNS else None
        )
    if (missing := np.isnan(points.x + points.y)).any():
        account.lack("no place", missing & (is_blank(texts[0]) | is_blank(texts[-1])), texts)
        account.lack("unreadable place", missing, texts)
    account.lack("placeholder coordinates", is_placeholder(points.x, points.y), texts)
    account.need_a_row()

    crs = options.crs or points.crs
    _read_notation(points, names, cells, crs, compasses, account)
    given = points.x, points.y
    points.x, points.y, repairs = mend_rows(*given, account.kept)
    if UNSIGNED in repairs:
        trust_minus_signs(np.array(given), points, account.kept, repairs, clues)
    x, y = points.x[account.kept], points.y[account.kept]
    if not in_degrees(x, y) and not (crs and not systems.is_geographic(crs) and both_large(x, y)):
        told = bool(crs and systems.is_geographic(crs))
        restore_degrees(points, names, told, SCALED in repairs, account)
    if in_degrees(points.x[account.kept], points.y[account.kept]):
        lon, lat = _from_degrees(points, names, options, account)
    else:
        lon, lat = from_projected(points, names, crs, SCALED in repairs, account)
    if any("lost their decimal mark" in warning for warning in account.warnings):
        repairs.pop(SCALED, None)  # those rows were only brought into line with the others
    account.warnings += [kind.format(counted(rows)) for kind, rows in repairs.items()]
    places = _drop_strays(lon, lat, texts, account)
    if (kept := places.lon[account.kept]).size >= 30 and _is_coarse(kept):
        account.warn(
            "Coordinates have at most two decimals, which is about a kilometre. A spreadsheet "
            "may have rounded them; maps with smaller cells will show stripes."
        )
    return places


def _read_notation(
    points: Points,
    names: list[str],
    cells: Mapping[str, Text],
    crs: str | None,
    compasses: Sequence[Compass],
    account: Account,
) -> None:
    """Minutes and hemispheres come before any repair, which would take them for damage."""
    large = np.any(account.kept & ((np.abs(points.x) > 180) | (np.abs(points.y) > 180)))
    degrees = not (large and crs) or systems.is_geographic(str(crs))
    called = says(names[-1], LATITUDE)
    # A few numbers on a grid may look like minutes by chance.
    if large and (called or (degrees and account.kept.sum() >= 10)):
        lettered = any(compass.named or compass.hinted for compass in compasses)
        restore_minutes(points, names, [cells[name] for name in names], lettered, account)
    # The S beside a UTM northing is no minus sign.
    if compasses and (
        (degrees and called) or in_degrees(points.x[account.kept], points.y[account.kept])
    ):
        apply_compasses(points, compasses, cells, account)


def _from_degrees(
    points: Points, names: list[str], options: ReadOptions, account: Account
) -> tuple[FloatArray, FloatArray]:
    lon, lat = points.x, points.y
    x, y = (float(np.median(axis[account.kept])) for axis in (lon, lat))
    # Past 90 degrees the order is certain, and the map of the world need not be loaded.
    if abs(x) <= 90:
        fits, fits_swapped = is_habitable(x, y), is_habitable(y, x)
        if abs(y) > 90 or (fits_swapped and not fits):
            lon, lat = lat, lon
            if not points.order_assumed:
                account.warn(
                    f"Longitude and latitude were the wrong way round in {listing(names)}, and "
                    f"were exchanged. The incidents now lie around {describe(y, x)}."
                )
        elif not fits:
            _warn_of_the_sea(x, y, account)
        elif fits_swapped and not _order_is_stated(points, names, options):
            remedy = f"--crs {LONGITUDE_FIRST}" if len(names) == 1 else "--column lon=NAME"
            account.warn(
                f"{listing(names)} could have longitude or latitude first. The incidents were "
                f"placed around {describe(x, y)} ({zone_at(x, y)}). If they belong around "
                f"{describe(y, x)} ({zone_at(y, x)}), say so ({remedy})."
            )
    elif x > _PAST_JAPAN and y > 0 and not is_habitable(x, y):
        _warn_of_the_sea(x, y, account)
    crs = options.crs or points.crs
    if crs and crs.upper() not in ("EPSG:4326", LONGITUDE_FIRST):
        if systems.is_geographic(crs):
            return systems.to_degrees(crs, lon, lat)
        if (projected := account.kept & (np.fmax(np.abs(lon), np.abs(lat)) > 180)).any():
            lon, lat = np.where(projected, systems.to_degrees(crs, points.x, points.y), (lon, lat))
            account.note(
                f"Places in {counted(projected.sum())} were converted from {systems.crs_name(crs)}."
            )
            return lon, lat
        account.note(f"Places are in degrees already, so {systems.crs_name(crs)} was not applied.")
    return lon, lat


def _warn_of_the_sea(lon: float, lat: float, account: Account) -> None:
    mirrors = [(-abs(lon), lat), (lon, -abs(lat)), (-abs(lon), -abs(lat))]
    hint = next(
        (
            f" With a minus sign they would be in {zone_at(*m)}."
            for m in mirrors
            if is_habitable(*m)
        ),
        "",
    )
    account.warn(
        f"The incidents lie around {describe(lon, lat)}, where nobody lives. Check the "
        f"columns, their signs and their coordinate system.{hint}"
    )


def _order_is_stated(points: Points, names: list[str], options: ReadOptions) -> bool:
    if len(names) == 1:
        return not points.order_assumed
    chosen = {"lon", "lat"} & options.columns.keys()
    return bool(chosen) or names[1] in GEOMETRY_COLUMNS or says(names[1], LATITUDE)


def _drop_strays(lon: FloatArray, lat: FloatArray, texts: list[Text], account: Account) -> Places:
    on_globe = (np.abs(lon) <= 180) & (np.abs(lat) <= 90)
    if not (usable := account.kept & on_globe).any():
        account.lack("coordinates off the globe", ~on_globe, texts)
        account.need_a_row()
    # Rows with one axis cut to a whole number, or copied to the other, may be many.
    fine = usable & (lon != np.floor(lon)) & (lat != np.floor(lat)) & (lon != lat)
    usable = fine if fine.sum() >= 0.2 * usable.sum() else usable
    centre, usual_km, stray_km = extent(lon[usable], lat[usable])
    with np.errstate(invalid="ignore", over="ignore"):
        far = account.kept & ~(on_globe & (km_from(centre, lon, lat) <= stray_km))
        swapped = far & (km_from(centre, lat, lon) <= stray_km) if far.any() else far
    if swapped.any():
        lon, lat = np.where(swapped, lat, lon), np.where(swapped, lon, lat)
        account.warn(SWAPPED.format(counted(swapped.sum())))
    far &= ~swapped
    account.lack("placeholder coordinates in one axis", far & ((lon == 0) | (lat == 0)), texts)
    if (projected := np.sum(far & (np.abs(lon) > 1000) & (np.abs(lat) > 1000))) >= 5:
        account.warn(
            f"Places in {counted(int(projected))} are projected, unlike the others. Those "
            "rows reach the map only once their coordinate system is named (--crs)."
        )
    account.lack("coordinates off the globe", far & ~on_globe, texts)
    account.lack("a place far from all the others", far, texts)
    if usual_km > _WIDE_KM:
        account.warn(
            f"The incidents are spread over more than {2 * usual_km:,.0f} km. If this is one city, "
            "check the coordinate system; if it is several, choose a region to fit."
        )
    elif usual_km < _NARROW_KM and account.kept.sum() >= 30:
        account.warn(
            "Nearly all incidents lie within a few metres of one point. Check the columns and "
            "the coordinate system."
        )
    return Places(np.where(account.kept, lon, np.nan), np.where(account.kept, lat, np.nan), centre)


def _is_coarse(lon: FloatArray) -> bool:
    hundredths = 100 * lon[:: max(1, len(lon) // 1000)]
    return bool(np.mean(np.abs(hundredths - np.round(hundredths)) < 1e-6) > 0.9)
