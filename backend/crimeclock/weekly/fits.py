"""The fit that a round makes of each type."""

import hashlib
from typing import Any

import numpy as np
import shapely

from crimeclock.city.city import City
from crimeclock.city.query import Query
from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from crimeclock.fitting.build import MIN_EVENTS
from crimeclock.forecasting.history import LEAST_DAYS
from crimeclock.models import recommended_model
from crimeclock.spec import FitSpec, make_spec
from crimeclock.study.study import Study

_LEAST_HELD = 0.98  # of the incidents that a grid laid afresh would hold


def spec_for(kind: CrimeType, **choices: Any) -> FitSpec:
    return make_spec(**dict(kind) | {"model": recommended_model().name} | choices)


def series_of(spec: FitSpec) -> str:
    """The same for a fit and for all that bring it up to date."""
    return hashlib.sha256(spec.model_dump_json(exclude_defaults=True).encode()).hexdigest()[:16]


def why_no_forecast(city: City, kind: CrimeType) -> str | None:
    if (days := city.incidents.days_covered) < LEAST_DAYS:
        return f"A forecast needs {LEAST_DAYS} days of records, and there are {days}."
    try:
        count = city.count(Query(kind, None, *city.incidents.period))
    except InputError as error:
        return str(error)
    if count < MIN_EVENTS:
        return f"A forecast needs {MIN_EVENTS} incidents, and there are {count}."
    return None


def is_outgrown(study: Study, city: City) -> bool:
    """Whether a region that was drawn round the first incidents now leaves many of them out."""
    if study.spec.region is not None:
        return False
    codes, spots = city.positions
    rows = np.bincount(codes, minlength=len(spots))[np.isfinite(spots)]
    lon, lat = spots[np.isfinite(spots)].real, spots[np.isfinite(spots)].imag
    held = rows[study.grid.locate(lon, lat) >= 0].sum()
    if held >= _LEAST_HELD * rows.sum():
        return False
    return bool(held < _LEAST_HELD * rows[shapely.intersects_xy(city.region, lon, lat)].sum())
