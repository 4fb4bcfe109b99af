"""The seven series, and a year of weekly origins on each."""

from datetime import date, timedelta
from functools import lru_cache

from shapely.geometry import box, mapping

from crimeclock import read_incidents
from crimeclock.backtesting import BacktestRun
from crimeclock.city.districts import District, read_districts
from crimeclock.city.shapes import read_region
from crimeclock.spec import make_spec

# The file, its outline, its districts, and the first origin of its last year.
CITIES = {
    "sf": ("san_francisco", "sf/outline.geojson", "sf/districts.geojson", date(2012, 1, 3)),
    "st-louis": ("st_louis", "years/st_louis_outline.geojson", None, date(2013, 1, 2)),
    "chicago": ("chicago", "years/chicago_outline.geojson", None, date(2017, 1, 2)),
}
SERIES = {
    "sf-assault": ("sf", "ASSAULT"),
    "sf-burglary": ("sf", "BURGLARY"),
    "sf-drugs": ("sf", "DRUG/NARCOTIC"),
    "sf-vehicle-theft": ("sf", "VEHICLE THEFT"),
    "st-louis-burglary": ("st-louis", "burglary"),
    "st-louis-assault": ("st-louis", "aggravated assault"),
    "chicago-assault": ("chicago", "aggravated assault"),
}

_read = lru_cache(maxsize=1)(read_incidents)


def run_of(data, name, years_back=0):
    city, category = SERIES[name]
    file, outline, districts, first = CITIES[city]
    first -= timedelta(364 * years_back)
    region = read_region(str(data / outline))
    spec = make_spec(model="street", categories=[category], region=mapping(region), cell_size=200)
    areas = read_districts(data / districts) if districts else patches(region)
    incidents = _read(data / f"years/{file}.parquet")
    return BacktestRun(incidents, spec, first, first + timedelta(363), 7, areas)


def patches(region, across=4):
    """Stand-ins for districts: the pieces of a 4 x 4 grid that hold 3% of the region or more."""
    west, south, east, north = region.bounds
    wide, high = (east - west) / across, (north - south) / across
    pieces = [
        region
        & box(west + i * wide, south + j * high, west + (i + 1) * wide, south + (j + 1) * high)
        for i in range(across)
        for j in range(across)
    ]
    return [District(str(n), x) for n, x in enumerate(pieces) if x.area > 0.03 * region.area]
