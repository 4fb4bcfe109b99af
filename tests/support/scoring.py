"""A small town whose true rate is known, and fits of it that need no sampling."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pytest
import shapely
from shapely.geometry import mapping

from crimeclock.fitting.build import build_study
from crimeclock.results.fit import Fit
from crimeclock.results.notes import data_note
from crimeclock.simulation.patterns import blank_study, pattern
from crimeclock.spec import make_spec
from crimeclock.surface import GridSurface
from crimeclock_frontend.cli.main import main

TOWN = mapping(shapely.Polygon([(10, 50), (10.06, 50), (10.05, 50.035), (10.005, 50.03)]))
YEAR, NEXT_YEAR = (date(2021, 1, 1), date(2021, 12, 31)), (date(2022, 1, 1), date(2022, 12, 31))
WEEKLY = np.array([0.8, 0.8, 0.9, 1.0, 1.4, 1.3, 0.8])


def town_spec(**choices):
    usual = {"region": TOWN, "cell_size": 500, "categories": ("THEFT",), "slot_minutes": 60}
    return make_spec(**(usual | choices))


def true_field(study):
    """[N, M] per km2 per hour: a centre that is busy by day, and a corner that is busy by night."""
    east, north = study.grid.centres.T[..., None]
    day = np.exp(np.cos((study.clock.starts - 14) * np.pi / 12))
    centre = np.exp(-(east**2 + north**2) / 0.8)
    corner = np.exp(-((east + 1.3) ** 2 + (north + 1.2) ** 2) / 0.4)
    return 0.01 + 0.15 * centre * day + 0.2 * corner / day


@cache
def town_incidents(period=YEAR, seed=0):
    study = blank_study(town_spec(), period)
    rate = true_field(study)[..., None] * WEEKLY
    return pattern(study, rate, period, None, np.random.default_rng(seed))


def town_study(incidents=None, **choices):
    return build_study(incidents or town_incidents(), town_spec(**choices))


def fit_with(study, field=None, *, model=None, doubt=0.0, draws=40, seed=0):
    """A fit whose rate is `field` (by default the truth), give or take `doubt` in each cell."""
    rng = np.random.default_rng(seed)
    field = true_field(study) if field is None else field
    noise = np.exp(rng.normal(-(doubt**2) / 2, doubt, (draws, study.grid.size, 1)))
    weekly = np.tile(WEEKLY, (draws, study.clock.slots, 1))
    if model:
        study = replace(study, spec=study.spec.model_copy(update={"model": model}))
    posterior = {"mu0": np.random.default_rng(0).normal(size=(4, 500))}
    return Fit(study, GridSurface(field * noise, weekly), posterior, notes=(data_note(study),))


def flat_fit(study):
    level = np.average(true_field(study).mean(axis=1), weights=study.grid.area)
    return fit_with(study, np.full(study.counts.shape[:2], level), model="nhpp")


def run(capsys, *arguments, code=0):
    """What a command printed."""
    with pytest.raises(SystemExit) as stop:
        main(list(map(str, arguments)))
    printed = capsys.readouterr()
    assert stop.value.code == code, printed.err
    return printed


def refusal(capsys, *arguments):
    return run(capsys, *arguments, code=2).err
