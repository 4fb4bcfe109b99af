"""From a city and a spec to a Study, or the reason why not."""

from dataclasses import replace
from datetime import date, timedelta
from typing import cast

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.city.areas import Shape
from crimeclock.city.city import City
from crimeclock.city.events import resolved, within
from crimeclock.city.query import Query
from crimeclock.city.region import given_region
from crimeclock.days import Span
from crimeclock.errors import InputError
from crimeclock.fitting.counting import Counting, count_events
from crimeclock.fitting.notes import lack_notes
from crimeclock.implementation import HasBlocks, implementation_of
from crimeclock.incidents import Incidents
from crimeclock.incidents.checks.coverage import coverage_warnings, rows_by_day
from crimeclock.sensitive import count_addresses
from crimeclock.spec import FitSpec
from crimeclock.study.cautions import caution_notes
from crimeclock.study.daily import with_daily_counts
from crimeclock.study.events import thinned_out
from crimeclock.study.grid import Grid, flatten, lay_grid
from crimeclock.study.lacks import share_in_counts
from crimeclock.study.limits import check_cells, default_side, discreet_side, roomiest
from crimeclock.study.study import HeldOut, Study
from crimeclock.study.survey import survey

MIN_EVENTS = 10


def build_study(
    data: City | Incidents,
    spec: FitSpec,
    like: Study | None = None,
    grid: Grid | None = None,
    blocks: bool = True,
) -> Study:
    """`like` lends its grid and slots, so that a region drawn round the incidents stays put.

    Another crime type lends only its `grid`, since one may have times of day and the other not.
    """
    city = City.of(data)
    incidents, spec = city.incidents, resolved(city.incidents, spec)[1]
    coverage = city.coverage(spec)
    period, later = _periods(spec, coverage.period)
    if sensitive := city.is_sensitive(spec):
        grid = None  # it has cells of its own size
    grid = like.grid if like else grid or _grid(spec, city, sensitive)
    _check_landmarks(spec, grid)
    spec = spec.model_copy(update={"aoristic": spec.aoristic and incidents.aoristic})
    whole = period[0], (later or period)[1]
    rows = Counting.of(city, spec, grid, whole, like.clock if like else None)
    spec, clock, table, is_event = rows.spec, rows.clock, rows.clocked, rows.is_event

    in_period = within(rows.recorded, period, rows.gaps)
    training = in_period & ~thinned_out(table, spec)
    counts, hours = count_events(table[is_event & training], grid, clock), rows.hours(period)
    lacks = rows.lacks(period, training)
    test = rows.held_out(later) if later else None
    if spec.holdout:
        held = count_events(table[is_event & in_period & ~training], grid, clock)
        share = share_in_counts(counts, lacks.training_untimed, lacks.seen)
        test = HeldOut(held, hours, spec.holdout * share, period)

    origin = incidents.name, incidents.digest, incidents.simulated
    study = Study(spec, grid, clock, counts, hours, period, test, *origin, rows.outside)
    study = replace(study, gaps=rows.gaps, lacks=lacks, sensitive=sensitive)
    _check_events(study)
    gazetteer = survey(study, incidents, rows.recorded, is_event & in_period, city.marks)
    study = replace(study, gazetteer=gazetteer)
    by_day = rows_by_day(rows.recorded["time"].to_numpy(), period)
    cautions = (
        *lack_notes(study),
        *coverage.notes(period),
        *coverage_warnings(by_day, period, rows.gaps),
        *caution_notes(study),
    )
    study = with_daily_counts(
        replace(study, cautions=cautions), rows.recorded, is_event, rows.stops
    )
    model = implementation_of(study)
    if blocks and spec.record.has_blocks and not study.sensitive:
        shares = cast(HasBlocks, model).blocks(study, city, rows.recorded, training, in_period)
        study = replace(study, blocks=shares)
    return replace(study, covariates=model.covariates(study, table, training))


def later_period(study: Study, incidents: Incidents) -> HeldOut:
    """Another file's events of the same crime type, on the study's grid and clock."""
    city, spec = City(incidents), resolved(incidents, study.spec)[1]
    period = city.coverage(spec).period
    test = Counting.of(city, spec, study.grid, period, study.clock).held_out(period)
    if not test.counts.any():
        raise InputError(
            f"{incidents.name} has no incident of {spec.crime_type} in the fit's region. "
            "Test on a file from the same place."
        )
    return test


def _periods(spec: FitSpec, known: Span) -> tuple[Span, Span | None]:
    """The training period, and the test period of a split by date.

    Both stay within the file's own period: days that it does not cover would count as quiet.
    """
    known_first, known_last = known
    first, last = max(spec.start or date.min, known_first), min(spec.end or date.max, known_last)
    if first > last:
        raise InputError(
            f"The dates chosen miss the file's period, {known_first} to {known_last}. "
            "Choose dates within it."
        )
    if spec.test_from is None:
        return (first, last), None
    if not first < spec.test_from <= last:
        raise InputError(
            f"Testing from {spec.test_from} leaves nothing to fit or nothing to test. "
            f"Choose a day after {first} and no later than {last}."
        )
    return (first, spec.test_from - timedelta(days=1)), (spec.test_from, last)


def _grid(spec: FitSpec, city: City, sensitive: bool) -> Grid:
    lon, lat = (city.incidents.placed[axis].to_numpy() for axis in ("lon", "lat"))
    region = city.region if spec.region is None else given_region(spec.region)
    _check_overlap(region, lon, lat)
    projection, flat = flatten(region)
    side = spec.cell_size / 1000 if spec.cell_size else default_side(spec.record, flat)
    if sensitive and not spec.cell_size:
        fitted = city.cases(Query(spec, Shape(region), spec.start, spec.end))
        side = max(side, discreet_side(flat, count_addresses(fitted)))
    check_cells(spec.record, flat, side, flat.area / side**2)
    if flat.envelope.area / side**2 > 50 * roomiest().max_cells:
        raise InputError("The region's parts lie too far apart for one grid. Fit them one by one.")
    grid = lay_grid(projection, flat, side)
    check_cells(spec.record, flat, side, grid.size)
    if grid.size < 4:
        raise InputError(
            f"Cells of {side * 1000:.0f} m leave only {grid.size} in the region, too few for a "
            "map. Use a smaller cell size (it is in metres) or a larger region."
        )
    return grid


def _check_overlap(region: BaseGeometry, lon: np.ndarray, lat: np.ndarray) -> None:
    west, south, east, north = region.bounds
    if ((lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)).any():
        return
    raise InputError(
        f"The region holds none of the incidents: it lies around longitude {(west + east) / 2:.2f},"
        f" latitude {(south + north) / 2:.2f}, and they lie around {np.median(lon):.2f}, "
        f"{np.median(lat):.2f}. Is it for another city, or are longitude and latitude swapped? "
        "Give a region that covers them, or none."
    )


def _check_landmarks(spec: FitSpec, grid: Grid) -> None:
    for mark in spec.landmarks:
        place = grid.projection.to_km(mark.lon, mark.lat)
        reach = 3 * (mark.radius / 1000 if mark.radius else max(grid.side, 0.5))
        if not np.isfinite(place).all() or grid.region.distance(shapely.Point(place)) > reach:
            raise InputError(
                f"The landmark {mark.name!r} (longitude {mark.lon:g}, latitude {mark.lat:g}) is "
                "too far outside the region to affect it. Move it or remove it."
            )


def _check_events(study: Study) -> None:
    what = (
        f"of {study.spec.crime_type}" if study.spec.categories or study.spec.filters else "at all"
    )
    if study.events < MIN_EVENTS:
        few = {0: "no incidents", 1: "only 1 incident"}
        found = few.get(study.events, f"only {study.events} incidents")
        unplaced = f", and {study.lacks.unplaced:,} have no place" * bool(study.lacks.unplaced)
        raise InputError(
            f"The region has {found} {what} to fit from {study.period[0]} to {study.period[1]} "
            f"({study.outside:,} lie outside it{unplaced}), and a fit needs {MIN_EVENTS}. "
            "Widen the region or the dates, or pool more categories."
        )
    if study.test and not study.test.counts.any():
        raise InputError("No incident is left to test on. Hold out a larger share or period.")
