"""The street model beside mgcv's `bam`, fitted to San Francisco 2011 and tested on 2012.

python -m benchmarks.street.bam DATA [--category NAME] [--k N...]

It needs R with mgcv (Debian's r-cran-mgcv). Each bam has a spatial smooth of k functions, a cyclic
hour, their interaction and the round-time marks, with smoothness chosen by fREML. It is run bare,
and with the street model's own covariates. A random effect for each of 3,210 cells is beyond it,
so each is also given cell effects afterwards, by Poisson-gamma shrinkage of its residuals.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, stats

import crimeclock
from benchmarks.table import print_table
from crimeclock.scoring.contest import Trial
from crimeclock.scoring.forecast import DRAWS, Forecast, window_slots
from crimeclock.street.maths.day import LOCAL_CYCLES, daily_waves, round_times
from crimeclock.street.setting import problem_of

HEADER = "model; seconds; log gain; top 1% hit rate; PIC; mean RPS"


def middle_slots(study):
    return [int(np.median(np.flatnonzero(window))) for window in window_slots(study).T]


def as_rows(study):
    """A row for each cell and slot, cell by cell."""
    problem, slots = problem_of(study), study.clock.slots
    harmonics = daily_waves(slots, LOCAL_CYCLES)[0]
    by_cell = [x[:, None] for x in (*problem.centred_covariates, *problem.details)]
    covariates = by_cell + [x.T @ harmonics.T for x in problem.hour_covariates.values()]
    marks = round_times(slots, problem.first_minute).values()
    columns = {
        "count": problem.by_cell,
        "exposure": np.outer(study.grid.area, study.exposure.sum(axis=1)),
        "x": study.grid.centres[:, :1],
        "y": study.grid.centres[:, 1:],
        "hour": study.clock.starts,
        "middle": np.isin(np.arange(slots), middle_slots(study)).astype(int),
        **{f"round{number}": mark for number, mark in enumerate(marks)},
        **{f"covariate{number}": values for number, values in enumerate(covariates)},
    }
    shape = problem.by_cell.shape
    return pd.DataFrame({name: np.broadcast_to(x, shape).ravel() for name, x in columns.items()})


def run_bam(study, folder, k, covariates):
    """Its seconds, [N, M] fitted counts, and [N, windows, DRAWS] factors that average to 1."""
    script = Path(__file__).with_suffix(".R")
    subprocess.run(["Rscript", script, folder, str(k), "yes" if covariates else "no"], check=True)
    cells, slots = study.counts.shape[:2]
    (seconds,), fitted, errors = np.split(np.fromfile(folder / "found.bin"), [1, 1 + cells * slots])
    in_order = np.argsort(np.argsort(middle_slots(study)))
    factors = np.exp(errors.reshape(cells, -1, DRAWS))[:, in_order]
    return seconds, fitted.reshape(cells, slots), factors / factors.mean(axis=2, keepdims=True)


def with_cell_effects(study, fitted, factors):
    seen, expected = study.counts.sum(axis=(1, 2)), fitted.sum(axis=1)

    def misfit(shape):
        return -stats.nbinom.logpmf(seen, shape, shape / (shape + expected)).sum()

    shape = optimize.minimize_scalar(misfit, bounds=(0.1, 100)).x
    after = (shape + seen)[:, None, None]
    doubt = np.random.default_rng(0).gamma(after, 1 / after, (len(seen), 1, DRAWS))
    return fitted * ((shape + seen) / (shape + expected))[:, None], factors * doubt


def rows(fit, trial, sizes, folder):
    study, test = fit.study, trial.held_out

    def row(name, seconds, scored):
        scores = scored.scores
        figures = scores.log_gain, scores.hit_rate_at(0.01), scores.pic.mean(), scores.rps.mean()
        return [name, f"{seconds:.1f}", *(f"{x:.3f}" for x in figures)]

    def scored(fitted, factors):
        mean = fitted * test.hours.sum() / study.exposure.sum()
        draws = (mean @ window_slots(study))[..., None] * factors
        return trial.judge.score(Forecast("bam", mean, draws), "bam")

    yield row("street", fit.seconds, trial.score(fit, "street"))
    as_rows(study).to_csv(folder / "rows.csv", index=False, float_format="%.6g")
    for k in sizes:
        for covariates in (False, True):
            name = f"bam, k = {k}" + ", our covariates" * covariates
            seconds, *found = run_bam(study, folder, k, covariates)
            yield row(name, seconds, scored(*found))
            yield row(f"{name}, cell effects", seconds, scored(*with_cell_effects(study, *found)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--category", default="ASSAULT")
    parser.add_argument("--k", type=int, nargs="+", default=[400, 1000])
    parser.add_argument("--fit", type=Path, help="the street fit of 2011, if it is made already")
    options = parser.parse_args()
    past, future = (options.data / f"sf/sf_{year}.csv.gz" for year in (2011, 2012))
    choices = {"categories": options.category, "region": options.data / "sf/outline.geojson"}
    if options.fit:
        fit = crimeclock.load_fit(options.fit)
    else:
        fit = crimeclock.fit(past, model="street", workers=2, **choices)
    trial = Trial.of([fit], test=crimeclock.read_incidents(future))
    with tempfile.TemporaryDirectory() as folder:
        print_table(HEADER.split("; "), rows(fit, trial, options.k, Path(folder)))


if __name__ == "__main__":
    main()
