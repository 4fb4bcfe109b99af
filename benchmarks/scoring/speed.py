"""The time and memory of the whole `crimeclock compare` command.

python -m benchmarks.scoring.speed DATA [--fits DIR]

Scoring costs the same whatever the values. So the three coarse fits, of real assaults, stop after
two rounds, and each street fit is a prior draw repeated to the size of a real fit.
"""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.commands import measure_crimeclock
from benchmarks.scoring.paper import city_cases, folders, stored_fits
from benchmarks.table import print_table
from crimeclock.fitting.build import build_study
from crimeclock.incidents import read_incidents
from crimeclock.results.fit import Fit
from crimeclock.scoring.count_scores import predictive_counts, score_counts
from crimeclock.spec import FitSpec
from crimeclock.street.simulator import prior_surface
from crimeclock_frontend.reproduce.design import MODELS

DRAWS = 400  # the most that a fit keeps


def street_fit(incidents, like, cell_size):
    shared = {name: getattr(like, name) for name in ("categories", "region", "holdout")}
    spec = FitSpec(model="street", other_crimes=False, cell_size=cell_size, **shared)
    study = build_study(incidents, spec)
    surface = prior_surface(study, dict, np.random.default_rng(0))
    repeated = {
        name: np.repeat(getattr(surface, name), DRAWS, axis=0)
        for name, axes in surface.dimensions.items()
        if axes[0] == "sample"
    }
    return Fit(study, replace(surface, **repeated), {})


def row(name, fits, folder, options=(), runs=1):
    paths = [str(folder / f"{number}.nc") for number in range(len(fits))]
    for fit, path in zip(fits, paths, strict=True):
        fit.save(path)
    usages = [measure_crimeclock("compare", *paths, *options) for _ in range(runs)]
    seconds, megabytes = np.median([(one.seconds, one.largest_mb) for one in usages], axis=0)
    return [name, f"{fits[0].study.grid.size:,}", f"{seconds:.1f}", f"{megabytes:.0f}"]


def rows(data, store, folder):
    case = city_cases(data, max_rounds=2)[0]
    fits = stored_fits(case, store, MODELS)
    yield row("NHPP, separable and nonseparable", fits, folder, runs=3)
    yield row("the same, with baselines", fits, folder, ["--baselines"], runs=3)
    incidents = read_incidents(data / "sf/sf_2012.csv.gz")
    for metres in (200, 90):
        fit = street_fit(incidents, fits[0].spec, metres)
        yield row("street, with baselines", [fit], folder, ["--baselines"])


def gain_from_sorting():
    rng = np.random.default_rng(0)
    predicted, observed = predictive_counts(np.full((3000, 1), 80.0), rng), rng.poisson(80, 3000)
    started = time.perf_counter()
    score_counts(predicted, observed)
    between = time.perf_counter()
    for draws, count in zip(predicted, observed, strict=True):
        _ = np.abs(draws - count).mean() - np.abs(draws[:, None] - draws).mean() / 2
    return (time.perf_counter() - between) / (between - started)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table(["fits", "cells", "seconds", "peak MB"], rows(*folders(), Path(scratch)))
    print(f"\nRPS from sorted draws is {gain_from_sorting():.0f} times as fast as from all pairs.")
