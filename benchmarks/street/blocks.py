"""Blocks against cells and past counts, on incidents that the fit has not seen.

python -m benchmarks.street.blocks DATA streets|squares|coverage|cost [--year 2012] [--keep DIR]
"""

import argparse
import resource
import time
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import Transformer

import crimeclock
from benchmarks.table import print_table
from crimeclock.city.city import City
from crimeclock.city.streets import Streets, read_streets
from crimeclock.fitting.build import build_study
from crimeclock.fitting.local import fit_study, spec_choices
from crimeclock.incidents import Incidents
from crimeclock.incidents.checks.suspicious import leave_out_suspicious
from crimeclock.results.exports.block_figures import BlockFigures
from crimeclock.results.exports.block_tables import street_table
from crimeclock.results.exports.selection import select
from crimeclock.scoring import street_length as by_length
from crimeclock.scoring.event_scores import Ranking
from crimeclock.spec import make_spec
from crimeclock.study.recorded import query_of
from crimeclock.surface import GridSurface

TYPES = {
    "san_francisco": ("ASSAULT", "ROBBERY", "BURGLARY", "VEHICLE THEFT"),
    "st_louis": ("aggravated assault", "robbery", "burglary", "vehicle theft"),
}
OUTLINES = {"san_francisco": "sf/outline.geojson", "st_louis": "years/st_louis_outline.geojson"}
SQUARES, SQUARE_FEET = 112, 250


@cache
def city_of(data, name, lines=True):
    rows = leave_out_suspicious(crimeclock.read_incidents(data / f"years/{name}.parquet"))
    return City(rows, streets=read_streets(data / f"streets/{name}.gpkg") if lines else None)


def fitted(given, city, name, **choices):
    """The cells' draws do not depend on the blocks, so a kept fit serves with new ones."""
    study = build_study(
        city, make_spec(**spec_choices(choices), model="street", max_rounds=given.rounds)
    )
    path = given.keep and given.keep / f"{name}.nc"
    if path and path.exists():
        return replace(crimeclock.load_fit(path), study=study)
    fit = fit_study(study, given.workers)
    if path:
        fit.save(path)
    return fit


def by_cell(fit):
    return fit.mean_rate.mean(axis=(1, 2)) * fit.study.grid.area


def streets(given):
    def rows():
        year = given.year
        for case in given.cases:
            name, months = case.split(":")
            start = (pd.Timestamp(year, 1, 1) - pd.DateOffset(months=int(months))).date()
            dates = {"start": start, "test_from": date(year, 1, 1), "end": date(year, 12, 31)}
            found = []
            for kind in TYPES[name]:
                region, label = given.data / OUTLINES[name], f"{name} {kind} {start} {year}"
                city = city_of(given.data, name)
                fit = fitted(given, city, label, categories=kind, region=region, **dates)
                shares, cells = fit.study.blocks, by_cell(fit)
                maps = (
                    by_length.by_site(shares.pieces, shares.expected(cells)),
                    by_length.spread_by_length(shares.pieces, cells),
                    shares.fitted_by_site,
                )
                hits = np.array(
                    [by_length.hits(fit.blocks, x, shares.tested_by_site) for x in maps]
                )
                found.append(hits[:, :2] / hits[:, 2:])
                yield name, months, kind, *_rates(found[-1])
            yield name, months, "mean", *_rates(np.mean(found, axis=0))

    header = ["blocks", "cells", "past counts", "over cells", "over past counts"]
    print_table(["city", "months fitted", "top 1% / 5%", *header], rows())


def _rates(rates):
    return [
        *(f"{one:.3f} / {five:.3f}" for one, five in rates),
        *(f"{one:.2f} / {five:.2f}" for one, five in rates[0] / rates[1:]),
    ]


def squares(given):
    """NIJ's measure, averaged over placings of the lattice."""
    rows = crimeclock.read_incidents(given.data / "times/portland_dates_only.parquet")
    city, first = City(rows), date.fromisoformat(given.test_from)
    last = (pd.Timestamp(first) + pd.DateOffset(months=2, days=-1)).date()
    region = given.data / "times/portland_outline.geojson"
    choices = {"categories": "STREET CRIMES", "region": region, "test_from": first, "end": last}
    fit = fitted(given, city, f"portland {first}", **choices)
    past, later = (
        city.cases(query_of(fit.study, **x)) for x in ({}, {"first": first, "last": last})
    )
    shares, feet = fit.study.blocks, Transformer.from_crs(4326, 2913, always_xy=True).transform
    pieces, expected = shares.pieces, shares.expected(by_cell(fit))
    spots = pieces.site >= 0
    points = [
        fit.blocks.lonlat[pieces.block[spots]].T,
        *(x[["lon", "lat"]].to_numpy().T for x in (past, later)),
    ]
    points, found = [np.transpose(feet(*each)) for each in points], []
    for offset in np.random.default_rng(0).uniform(0, SQUARE_FEET, (20, 2)):
        square = pd.factorize((np.concatenate(points) + offset) // SQUARE_FEET @ np.array([1, 1j]))[
            0
        ]
        size, parts = square.max() + 1, np.split(square, np.cumsum([len(x) for x in points[:2]]))
        ours, counts, tested = map(np.bincount, parts, (expected[spots], None, None), [size] * 3)
        taken = (Ranking(x[:, None], np.ones(size)).taken(SQUARES / size) for x in (ours, counts))
        found.append([each[:, 0] @ tested / len(later) for each in taken])
    ours, counts = np.transpose(found)
    ratios = ours / counts
    row = len(later), f"{ours.mean():.3f}", f"{counts.mean():.3f}", f"{ratios.mean():.3f}"
    header = ["test incidents", "spots", "past counts", "ratio", "over 20 lattices"]
    print_table(header, [(*row, f"{ratios.min():.3f} to {ratios.max():.3f}")])


def coverage(given):
    def rows():
        name, year = "san_francisco", given.year
        choices = {"start": date(year, 1, 1), "end": date(year, 12, 31), "holdout": 0.5}
        choices["region"] = given.data / OUTLINES[name]
        for kind in given.types:
            for lines in (True, False):
                city = city_of(given.data, name, lines)
                fit = fitted(given, city, f"thinned {kind} {year}", categories=kind, **choices)
                study, figures = fit.study, BlockFigures(fit, select(fit.study))
                top, shares = figures.ranked[:500], study.blocks
                weeks = study.test.hours.sum() * study.test.share / 168
                means = shares.draws(figures.cell_draws, shares.by_block(top)) * weeks
                counts = np.random.default_rng(0).poisson(np.tile(means, (10, 1)))
                low, high = np.quantile(counts, [0.05, 0.95], axis=0, method="inverted_cdf")
                seen = np.bincount(fit.blocks.block, shares.tested_by_site)[top]
                held = (low <= seen) & (seen <= high)
                shown = (
                    f"{x:.2f}" for x in (held.mean(), held[:50].mean(), means.mean(), seen.mean())
                )
                yield kind, "lines" if lines else "names", *shown

    header = [
        "type",
        "blocks from",
        "in the 90% range",
        "of the busiest 50",
        "expected",
        "recorded",
    ]
    print_table(header, rows())


def cost(given):
    """CPU seconds that blocks add to a fit, and the memory for a city of 200,000 stretches."""
    rows = crimeclock.read_incidents(given.data / "sf/sf_2012.csv.gz")
    spec = make_spec(model="street", categories=("ASSAULT",))
    marks = [time.process_time()]
    without = build_study(rows, spec, blocks=False)
    marks.append(time.process_time())
    build_study(City(rows, streets=read_streets(given.data / "streets/san_francisco.gpkg")), spec)
    marks.append(time.process_time())
    large = _large_city(given.side)
    marks.append(time.process_time())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    fit_study(without, workers=1)
    built, with_blocks, long, sampled = np.diff([*marks, time.process_time()])
    added = with_blocks - built
    row = f"{built + sampled:.1f}", f"{added:.1f}", f"{added / (built + sampled):.2f}"
    header = ["fit, CPU s", "blocks add", "share", "stretches", "their CPU s", "peak MB"]
    print_table(header, [(*row, f"{large:,}", f"{long:.0f}", f"{peak:.0f}")])


def _large_city(side):
    """Builds a lattice of streets, its blocks' shares and the table of every stretch."""
    rng, steps = np.random.default_rng(0), np.arange(side) * 0.001
    lines = [(f"{n} St", [(0, y), (steps[-1], y)]) for n, y in enumerate(steps)]
    lines += [(f"{n} Ave", [(x, 0), (x, steps[-1])]) for n, x in enumerate(steps)]
    lattice = Streets.from_lines((name, shapely.LineString(ends)) for name, ends in lines)
    table = pd.DataFrame(rng.uniform(0, steps[-1], (300_000, 2)), columns=["lon", "lat"]).assign(
        time=np.datetime64("2020-01-01") + rng.integers(525_600, size=300_000).astype("m8[m]"),
        category=rng.choice(list("abcd"), 300_000),
    )
    spec = make_spec(model="street", categories=("a",), cell_size=400)
    study = build_study(City(Incidents.from_table(table), streets=lattice), spec)
    rate = rng.gamma(5, size=(400, study.grid.size, 1))
    fit = crimeclock.Fit(study, GridSurface(rate, np.ones((400, study.clock.slots, 7))), {})
    return len(street_table(fit, select(study)))


if __name__ == "__main__":
    studies = {each.__name__: each for each in (streets, squares, coverage, cost)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("study", choices=studies)
    parser.add_argument("--year", type=int, default=2012)
    parser.add_argument("--cases", nargs="+", default=[f"{x}:{n}" for x in TYPES for n in (24, 6)])
    parser.add_argument("--types", nargs="+", default=TYPES["san_francisco"])
    parser.add_argument("--test-from", default="2017-01-01", help="for Portland's squares")
    parser.add_argument("--side", type=int, default=317, help="streets each way, for the cost")
    parser.add_argument("--rounds", type=int, default=40)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--keep", type=Path, help="a folder for the fits, which are then reused")
    arguments = parser.parse_args()
    studies[arguments.study](arguments)
