"""Point patterns from stated parameters or from a fit."""

from collections.abc import Mapping
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np
from shapely.geometry import mapping
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import FloatArray
from crimeclock.city.region import given_region
from crimeclock.errors import InputError
from crimeclock.implementation import implementation_of
from crimeclock.incidents import Incidents
from crimeclock.simulation.geography import LANDMARKS, OUTLINE, YEAR
from crimeclock.simulation.points import MAX_EVENTS, expected_total, scatter
from crimeclock.spec import FitSpec, make_spec
from crimeclock.study.clock import Clock
from crimeclock.study.grid import flatten, lay_grid
from crimeclock.study.limits import check_cells, default_side
from crimeclock.study.study import Study
from crimeclock.surface import recorded_rate

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit

_YEARS = range(1900, 2101)


def simulate(
    fit: "Fit | None" = None,
    *,
    parameters: Mapping[str, float] | None = None,
    events: float | None = None,
    start: date | None = None,
    end: date | None = None,
    seed: int = 0,
    **settings: Any,
) -> Incidents:
    """Incidents from one posterior draw of a fit or, with no fit, from stated parameters.

    `parameters` have the names that a fit reports, and mu is in incidents per km2 per hour.
    `settings` are those of a FitSpec: model, region, cell_size, landmarks and so on. With no
    region, the place is the simulated San Francisco. `events` scales the rate so that so many
    incidents are expected.
    """
    rng = np.random.default_rng(make_spec(seed=seed).seed)
    if isinstance(region := settings.get("region"), BaseGeometry):
        settings["region"] = mapping(region)
    if fit is None:
        study = blank_study(make_spec(**settings), _period(start, end, YEAR))
        with np.errstate(all="ignore"):  # an absurd rate is refused with a reason further on
            rate = implementation_of(study).prior_rate(study, parameters or {}, rng)
    elif parameters or settings:
        raise InputError(
            "A fit brings its own model, region and parameters. Simulate from a fit or from "
            "stated settings, not both."
        )
    else:
        study, rate = fit.study, recorded_rate(fit.surface, int(rng.integers(fit.surface.draws)))
    return pattern(study, rate, _period(start, end, study.period), events, rng)


def pattern(
    study: Study,
    rate: FloatArray,
    period: tuple[date, date],
    events: float | None,
    rng: np.random.Generator,
) -> Incidents:
    """Incidents from an [N, M, 7] rate, scaled to expect `events` where that is given."""
    if events is not None and not 1 <= events <= MAX_EVENTS:
        raise InputError(f"The number of events must be from 1 to {MAX_EVENTS:,}, not {events:g}.")
    total = expected_total(rate, study.grid, study.clock, period)
    if not 0 < total < np.inf:
        raise InputError("These parameters give a rate too extreme to compute. Use milder ones.")
    table = scatter(rate * (events or total) / total, study.grid, study.clock, period, rng)
    if table.empty:
        raise InputError("No incident came out. Ask for more events, or use a longer period.")
    if study.spec.categories:  # pooled ones are not told apart, so each is as likely
        table["category"] = rng.choice(study.spec.categories, len(table))
    name = f"Simulated from the {study.spec.model} model"
    return Incidents.from_table(table, name=name, simulated=True, period=period)


def blank_study(spec: FitSpec, period: tuple[date, date]) -> Study:
    """A grid and a clock with no incidents on them."""
    if spec.region is None and "landmarks" not in spec.model_fields_set:
        spec = spec.model_copy(update={"landmarks": LANDMARKS})
    projection, flat = flatten(OUTLINE if spec.region is None else given_region(spec.region))
    side = spec.cell_size / 1000 if spec.cell_size else default_side(spec.record, flat)
    check_cells(spec.record, flat, side, flat.area / side**2)
    grid = lay_grid(projection, flat, side)
    clock = Clock(spec.slot_minutes or 30, spec.day_start, spec.evening)
    counts = np.zeros((grid.size, clock.slots, 7), np.int32)
    return Study(spec, grid, clock, counts, clock.observed_hours(*period), period, simulated=True)


def _period(start: date | None, end: date | None, usual: tuple[date, date]) -> tuple[date, date]:
    """Where only one end is given, the period is as long as the usual one."""
    if any(day.year not in _YEARS for day in (start, end) if day):
        raise InputError(f"Choose dates in the years {_YEARS[0]} to {_YEARS[-1]}.")
    length = usual[1] - usual[0]
    first = start or (end - length if end else usual[0])
    last = end or first + length
    if first > last:
        raise InputError(f"The start, {first}, is after the end, {last}. Swap them.")
    return first, last
