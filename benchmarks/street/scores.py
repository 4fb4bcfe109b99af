"""The street model beside the tuned kde in San Francisco at 200 m: a year on, and under thinning.

python -m benchmarks.street.scores DATA [--fits FOLDER]
"""

import argparse
from pathlib import Path

import crimeclock
from benchmarks.table import print_table

NEXT_YEAR = (
    "crime type; log gain; `kde`; difference (95% interval); top 1% hit rate; `kde`; "
    "PIC; `kde`; incidents seen over expected"
)
THINNING = "crime type; log gain; `kde`; mean PIC; PIC at q = 0.01; at q = 0.1; `kde`'s mean PIC"


def fitted(incidents, categories, options, **split):
    name = "-".join([incidents.name, *categories, *split]).replace("/", "-")
    kept = options.fits and options.fits / f"{name}.nc"
    if kept and kept.exists():
        return crimeclock.load_fit(kept)
    place = {"region": options.data / "sf/outline.geojson", "cell_size": 200}
    fit = crimeclock.fit(incidents, model="street", categories=categories, **place, **split)
    if kept:
        fit.save(kept)
    return fit


def scored(fit, test=None):
    if not fit.converged:
        raise SystemExit(f"{fit} did not converge")
    comparison = crimeclock.compare([fit], test=test, baselines=True)
    models = {scores.model: scores for scores in comparison.models}
    return comparison, models["street"], models["kde"]


def next_year(fit, future):
    comparison, street, kde = scored(fit, future)
    gap = next(
        gap
        for gap in comparison.differences
        if gap.measure == "log_gain" and {gap.first, gap.second} == {street.label, kde.label}
    )
    sign = 1 if gap.first == street.label else -1
    low, high = sorted([sign * gap.low, sign * gap.high])
    return [
        *(f"{scores.log_gain:.3f}" for scores in (street, kde)),
        f"{sign * gap.mean:.3f} ({low:.3f} to {high:.3f})",
        *(f"{scores.hit_rate_at(0.01):.3f}" for scores in (street, kde)),
        *(f"{scores.pic.mean():.2f}" for scores in (street, kde)),
        f"{comparison.events / street.expected:.2f}",
    ]


def thinning(fit):
    _, street, kde = scored(fit)
    pics = street.pic, street.pic[:, 0], street.pic[:, -1], kde.pic
    return [f"{x:.3f}" for x in (street.log_gain, kde.log_gain, *(pic.mean() for pic in pics))]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--fits", type=Path, help="a folder that keeps the fits between runs")
    options = parser.parse_args()
    past, future = (
        crimeclock.read_incidents(options.data / f"sf/sf_{year}.csv.gz") for year in (2011, 2012)
    )
    types = past.crime_types.items()
    print("Fitted to 2011 and tested on 2012:\n")
    rows = ([name, *next_year(fitted(past, kinds, options), future)] for name, kinds in types)
    print_table(NEXT_YEAR.split("; "), rows)
    print("\nFitted to half of 2012 and tested on the other half:\n")
    rows = ([name, *thinning(fitted(future, kinds, options, holdout=0.5))] for name, kinds in types)
    print_table(THINNING.split("; "), rows)


if __name__ == "__main__":
    main()
