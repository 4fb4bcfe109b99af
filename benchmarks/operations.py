"""Operations that never happened, and planted ones: how often is `evaluate` right?

    python -m benchmarks.operations DATA [--years-back N] [--dates N] [--history WEEKS]
    python -m benchmarks.operations DATA --speed

Each lasts 12 weeks, in squares of 600 m that are picked by their past alone. They begin on dates
spread over each city's last two years, or over those that end N years sooner.
"""

import argparse
import time
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from benchmarks.forecast.series import CITIES, SERIES
from benchmarks.table import print_table
from crimeclock import evaluate, read_incidents
from crimeclock.city.projection import Projection

DAYS, SIDE, RING, AREAS = 84, 0.6, 0.2, 8
PLANTED, MOVED = 0.3, 0.5
ONE_SIDED = -1.645
MORE = {"sf-robbery": ("sf", "ROBBERY"), "st-louis-larceny": ("st-louis", "larceny")}
WAYS = ("busy for years", "busy lately", "flaring")


class Series:
    def __init__(self, incidents, category):
        rows = incidents.placed[incidents.placed["category"] == category]
        rows = rows.drop_duplicates("incident").reset_index(drop=True)
        self.incidents = replace(incidents, table=rows)
        self.flat = Projection.around(rows["lon"].median(), rows["lat"].median())
        self.km = self.flat.to_km(rows["lon"], rows["lat"])
        self.square, corners = pd.factorize(np.floor(self.km / SIDE) @ [1, 1j])
        self.centres = (np.c_[corners.real, corners.imag] + 0.5) * SIDE

    def during(self, first, start, end):
        day = (self.incidents.table["time"] - pd.Timestamp(first)).dt.days.to_numpy()
        return (day >= start) & (day < end)

    def counts(self, first, start, end):
        chosen = self.square[self.during(first, start, end)]
        return np.bincount(chosen, minlength=len(self.centres))

    def picks(self, first):
        years, lately = self.counts(first, -728, 0), self.counts(first, -DAYS, 0)
        usual = (years - lately + 1) * lately.sum() / (years - lately).sum()
        scores = years, lately, (lately - usual) / np.sqrt(usual)
        return {
            way: np.argsort(-x, kind="stable")[:AREAS] for way, x in zip(WAYS, scores, strict=True)
        }

    def shape(self, squares):
        boxes = shapely.box(
            *(self.centres[squares] - SIDE / 2).T, *(self.centres[squares] + SIDE / 2).T
        )
        return shapely.union_all(boxes)

    def evaluate(self, squares, first, ring=0, history=None, table=None):
        incidents = self.incidents if table is None else replace(self.incidents, table=table)
        if history:
            period = first - timedelta(7 * history), incidents.period[1]
            incidents = replace(incidents, period=period)
        area = self.flat.shape_to_degrees(self.shape(squares))
        last = first + timedelta(DAYS - 1)
        return evaluate(incidents, area=area, first=first, last=last, ring=ring)

    def usual_tests(self, square, first):
        """Whether each says "fell": before and after, and Wheeler and Ratcliffe's weighted
        displacement difference, with the square elsewhere that had the nearest count before."""
        before, after = self.counts(first, -DAYS, 0), self.counts(first, 0, DAYS)
        far = np.abs(self.centres - self.centres[square]).max(axis=1) > 2.5 * SIDE
        match = np.where(far, np.abs(before - before[square]), np.inf).argmin()
        periods = self.during(first, -DAYS, 0), self.during(first, 0, DAYS)
        with_rings = [
            ((np.abs(self.km - self.centres[each]).max(axis=1) < SIDE / 2 + RING) & period).sum()
            for each in (square, match)
            for period in periods
        ]
        plain = (after[square] - before[square]) / np.sqrt(max(after[square] + before[square], 1))
        weighted = np.dot(with_rings, [-1, 1, 1, -1]) / np.sqrt(max(sum(with_rings), 1))
        return {"before and after": plain < ONE_SIDED, "displacement test": weighted < ONE_SIDED}

    def planted(self, squares, first, share, rng, moved=False):
        """The table with a share of the squares' incidents taken out, or put into their ring."""
        table, inside = self.incidents.table, np.isin(self.square, squares)
        hit = inside & self.during(first, 0, DAYS) & (rng.random(len(table)) < share)
        if not moved:
            return table[~hit]
        shape = self.shape(squares)
        edge = shape.buffer(RING / 2).boundary
        spots = shapely.line_interpolate_point(edge, rng.random(hit.sum()), normalized=True)
        table = table.copy()
        table.loc[hit, ["lon", "lat"]] = self.flat.to_degrees(shapely.get_coordinates(spots))
        return table


def outcome(tally):
    return {"fell": tally.verdict == "fell", "holds": tally.low <= tally.observed <= tally.high}


def trials(data, years_back, dates, history):
    rng = np.random.default_rng(0)
    for city, (file, *_) in CITIES.items():
        incidents = read_incidents(data / f"years/{file}.parquet")
        latest = incidents.period[1] - timedelta(364 * years_back + DAYS + 14)
        for name, (_, category) in (x for x in (SERIES | MORE).items() if x[1][0] == city):
            series = Series(incidents, category)
            for first in (latest - timedelta(n * 728 // dates) for n in range(dates)):
                picks = series.picks(first)
                for way, squares in picks.items():
                    for square in squares:
                        found = series.evaluate([square], first, history=history)
                        checked = {"own check": found.method.false_falls / found.method.checks}
                        usual = series.usual_tests(square, first)
                        yield {"case": way, "series": name} | outcome(found.area) | usual | checked
                    found = series.evaluate(squares, first, 1000 * RING, history)
                    yield {"case": "eight as one", "moved": found.moved} | outcome(found.area)
                    yield {"case": "their ring"} | outcome(found.ring)
                    yield {"case": "both"} | outcome(found.both)
                squares = picks[WAYS[0]]
                table = series.planted(squares, first, PLANTED, rng)
                found = series.evaluate(squares, first, 0, history, table)
                yield {"case": f"eight, {PLANTED:.0%} taken out", "fell": found.verdict == "fell"}
                table = series.planted(squares, first, MOVED, rng, moved=True)
                found = series.evaluate(squares, first, 1000 * RING, history, table)
                said = {"fell": found.verdict == "fell", "moved": found.moved}
                yield {"case": f"eight, {MOVED:.0%} moved"} | said


def report(found, by):
    columns = ["fell", "holds", "moved", "own check", "before and after", "displacement test"]
    groups = found.groupby(by, sort=False)
    shares = groups[columns].mean().map(lambda x: "" if pd.isna(x) else f"{x:.3f}")
    print_table([by, "trials", *columns], ([n, groups.size()[n], *x] for n, x in shares.iterrows()))


def speed(data):
    """Reading the file is timed too, as a yardstick for the machine."""
    started = time.perf_counter()
    incidents = read_incidents(data / "years/san_francisco.parquet")
    reading = time.perf_counter() - started
    area = shapely.box(-122.419, 37.781, -122.409, 37.787)
    for categories in (["ASSAULT"], []):
        started = time.perf_counter()
        dates = {"first": date(2012, 9, 1), "last": date(2012, 11, 23)}
        evaluate(incidents, area=area, categories=categories, **dates).summary()
        seconds = time.perf_counter() - started
        yield (
            " ".join(categories) or "all",
            f"{seconds:.1f}",
            f"{reading:.1f}",
            f"{seconds / reading:.2f}",
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--years-back", type=int, default=0)
    parser.add_argument("--dates", type=int, default=5)
    parser.add_argument("--history", type=int, help="weeks of it, in place of all")
    parser.add_argument("--speed", action="store_true")
    given = parser.parse_args()
    if given.speed:
        print_table(["crime type", "answer, s", "reading, s", "ratio"], speed(given.data))
    else:
        found = pd.DataFrame(trials(given.data, given.years_back, given.dates, given.history))
        found = found.astype({name: float for name in found if name not in ("case", "series")})
        report(found, "case")
        print()
        report(found, "series")
