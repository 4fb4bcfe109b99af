"""What maps by weekday are worth in San Francisco, a year on and on the year fitted.

python -m benchmarks.street.weekdays DATA [--year N] [--category NAME]... [--fits FOLDER]
"""

import argparse
from datetime import date
from pathlib import Path

import numpy as np

import crimeclock
from benchmarks.table import print_table
from crimeclock.city.districts import read_districts
from crimeclock.study.shares import district_shares
from crimeclock.surface import area_rates

GAINS = "crime type; weekday gain (95% interval); log gain; top 1% hit rate; PIC"
NIGHTS = "district; Tuesday, recorded; 90% range; Saturday, recorded; 90% range"
CATEGORIES = ("ASSAULT", "LARCENY/THEFT", "BURGLARY")


def fitted(incidents, options, category, **dates):
    name = "-".join([category, *map(str, dates.values())]).replace("/", "-")
    kept = options.fits and options.fits / f"{name}.nc"
    if kept and kept.exists():
        return crimeclock.load_fit(kept)
    region = options.data / "sf/outline.geojson"
    fit = crimeclock.fit(
        incidents,
        model="street",
        categories=category,
        region=region,
        workers=options.workers,
        **dates,
    )
    if not fit.converged:
        raise SystemExit(f"{fit} did not converge")
    if kept:
        fit.save(kept)
    return fit


def gains(fit):
    (scores,) = crimeclock.compare([fit]).models
    gain, margin = scores.weekday_gain, scores.weekday_margin
    others = scores.log_gain, scores.hit_rate_at(0.01), scores.pic.mean()
    interval = f"{gain:.4f} ({gain - margin:.4f} to {gain + margin:.4f})"
    return [fit.spec.crime_type, interval, *(f"{x:.3f}" for x in others)]


def nights(fit, districts):
    """Each district's count from 22:00 to 03:00, beside its range. A star marks one outside it."""
    study, rng = fit.study, np.random.default_rng(0)
    shares = district_shares(study, districts).T
    expected = area_rates(fit.surface, shares * study.grid.area, recorded=True) * study.exposure
    recorded, columns = np.tensordot(shares, study.counts, 1), []
    for day in ("Tue", "Sat"):
        night = study.clock.window(22, 3, [day])
        counts = rng.poisson(np.tile(expected[:, :, night].sum(axis=2), (25, 1)))
        low, high = np.quantile(counts, [0.05, 0.95], axis=0, method="inverted_cdf")
        seen = np.rint(recorded[:, night].sum(axis=1)).astype(int)
        marks = np.where((seen < low) | (seen > high), " *", "")
        columns.append([f"{count}{mark}" for count, mark in zip(seen, marks, strict=True)])
        columns.append([f"{a} to {b}" for a, b in zip(low, high, strict=True)])
    return zip([district.name for district in districts], *columns, strict=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--year", type=int, default=2012, choices=range(2008, 2013), help="to test")
    parser.add_argument("--category", action="append")
    parser.add_argument("--fits", type=Path, help="a folder that keeps the fits between runs")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    incidents = crimeclock.read_incidents(options.data / "years/san_francisco.parquet")
    before, first = (date(year, 1, 1) for year in (options.year - 1, options.year))
    last = date(options.year, 12, 31)
    print(f"Fitted to {before.year} and tested on {first.year}:\n")
    fits = (
        fitted(incidents, options, category, start=before, test_from=first, end=last)
        for category in options.category or CATEGORIES
    )
    print_table(GAINS.split("; "), map(gains, fits))
    print(f"\nAssaults of {first.year}, on the year fitted:\n")
    fit = fitted(incidents, options, "ASSAULT", start=first, end=last)
    districts = read_districts(options.data / "sf/districts.geojson")
    print_table(NIGHTS.split("; "), nights(fit, districts))


if __name__ == "__main__":
    main()
