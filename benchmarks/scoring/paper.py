"""The paper's model check on San Francisco 2012: the separable LGCP against the NHPP.

python -m benchmarks.scoring.paper DATA [--fits DIR]

Exits 1 unless the LGCP's RPS is lower in every window, its mean PIC is 0.86 to 0.95, and the
NHPP's is far lower. `crimeclock reproduce` on the same outline can share the folder of fits.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import crimeclock
from benchmarks.table import print_table
from crimeclock.city.shapes import read_region
from crimeclock.fitting.local import fit_study
from crimeclock.scoring.comparison import WINDOWS
from crimeclock_frontend.reproduce.claims import FAR_TOO_LOW, NOMINAL_RANGE
from crimeclock_frontend.reproduce.design import CITY, Design, real_cases
from crimeclock_frontend.reproduce.store import FitStore


def city_cases(data, **settings):
    city = CITY._replace(shape=read_region(str(data / "sf/outline.geojson")))
    incidents = crimeclock.read_incidents(data / "sf/sf_2012.csv.gz")
    cases = real_cases(Design(city, settings=settings), incidents)
    return [case for case in cases if case.area is city]


def stored_fits(case, store, models):
    return [store.fit(f"{case.key}-{model}", case.studies[model], fit_study) for model in models]


def passes(nhpp, lgcp):
    low, high = NOMINAL_RANGE
    sharper = (lgcp.rps.mean(axis=1) < nhpp.rps.mean(axis=1)).all()
    return sharper and low <= lgcp.pic.mean() <= high and nhpp.pic.mean() < FAR_TOO_LOW


def folders():
    """The data folder and the store of fits, from the command line."""
    parser = argparse.ArgumentParser()
    parser.add_argument("data", type=Path, help="holds sf/sf_2012.csv.gz and sf/outline.geojson")
    parser.add_argument("--fits", type=Path, help="keep and reuse the fits here")
    options = parser.parse_args()
    return options.data, FitStore(options.fits or Path(tempfile.mkdtemp(prefix="crimeclock-")))


def main():
    data, store = folders()
    results = {
        case.subject: crimeclock.compare(
            stored_fits(case, store, ("nhpp", "separable")), baselines=True
        ).models
        for case in city_cases(data)
    }
    print_table(
        ["crime type", "model", "log gain", *(f"RPS {window}" for window in WINDOWS), "PIC"],
        (
            [
                subject,
                scores.model + " (not converged)" * (not scores.converged),
                f"{scores.log_gain:.3f}",
                *(f"{rps:.1f}" for rps in scores.rps.mean(axis=1)),
                f"{scores.pic.mean():.2f}",
            ]
            for subject, models in results.items()
            for scores in models
        ),
    )
    if failed := [subject for subject, models in results.items() if not passes(*models[:2])]:
        sys.exit(f"The check fails for: {', '.join(failed)}")


if __name__ == "__main__":
    main()
