"""The weekly round beside an earlier commit's six `fit` commands and one `report`.

python -m benchmarks.weekly.speed DATA EARLIER    a commit, or a folder with its source
python -m benchmarks.weekly.speed DATA --scale    ten times the rows, and five times the types

With --trial, either takes one type at 2 km, only to see that it runs.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.commands import checked_out, measure_crimeclock
from benchmarks.table import print_table

SIX = ["ASSAULT", "ROBBERY", "BURGLARY", "VEHICLE THEFT", "LARCENY/THEFT", "DRUG/NARCOTIC"]
LAST, NEXT = pd.Timestamp("2012-12-17"), pd.Timestamp("2012-12-24")  # the mornings of the exports


def exports(data, folder, years):
    """The history, and the next week's export, which overlaps it by three weeks."""
    rows = pd.read_parquet(data / "years/san_francisco.parquet")
    first, overlap = LAST - pd.DateOffset(years=years), LAST - pd.Timedelta(weeks=3)
    history = rows[rows["datetime"].between(first, LAST, inclusive="left")]
    history.to_parquet(folder / "history.parquet")
    rows[rows["datetime"].between(overlap, NEXT, inclusive="left")].to_parquet(
        folder / "next.parquet"
    )
    return history, [folder / "history.parquet", folder / "next.parquet"]


def chosen(types):
    return [word for name in types for word in ("--category", name)]


def one_by_one(files, types, options, folder, source, update):
    fits = [folder / f"{number}.nc" for number in range(len(types))]
    used = [
        measure_crimeclock(
            *("fit", *files, "--out", fit),
            *(["--update", fit] if update else ["--model", "street", "--category", name, *options]),
            source=source,
        )
        for name, fit in zip(types, fits, strict=True)
    ]
    report = "report", *fits, "--districts", files[0], "--out", folder / "briefing.html"
    return [*used, measure_crimeclock(*report, source=source)]


def against_earlier(data, earlier, folder, types, options, years):
    _, files = exports(data, folder, years)
    source = checked_out(earlier, folder / "earlier")
    for name, some in [("First round", files[:1]), ("A week's update", files)]:
        then = one_by_one(some, types, options, folder, source, update=len(some) > 1)
        now = measure_crimeclock(
            "weekly", *some, "--folder", folder / "round", *chosen(types), *options
        )
        seconds = sum(one.seconds for one in then)
        converged = sum(one["converged"] for one in now.printed["types"])
        ratio, done = f"{now.seconds / seconds:.2f}", f"{converged} of {len(types)}"
        yield name, f"{seconds:.0f}", f"{now.seconds:.1f}", ratio, f"{now.total_mb:,.0f}", done
    for name, command in [
        ("Nothing new", ["weekly", *files, "--folder", folder / "round", *chosen(types), *options]),
        ("The sheet", ["sheet", files[0], *chosen(types)]),
    ]:
        now = measure_crimeclock(*command)
        yield name, "", f"{now.seconds:.1f}", "", f"{now.total_mb:,.0f}", ""


def at_scale(data, folder, types, options, years):
    history, (small, _) = exports(data, folder, years)
    rng = np.random.default_rng(0)
    copies = [
        history.assign(
            IncidntNum=history["IncidntNum"].astype(str) + f"-{copy}",
            datetime=history["datetime"].to_numpy()[rng.permutation(len(history))],
        ).drop_duplicates("IncidntNum")
        for copy in range(int(np.ceil(10 * len(history) / history["IncidntNum"].nunique())))
    ]
    pd.concat(copies)[: 10 * len(history)].to_parquet(large := folder / "large.parquet")
    common = history["Category"].value_counts().index[: 5 * len(types)]
    cases = {
        f"{len(types)} types, {len(history):,} rows": (small, types),
        "Ten times the rows": (large, types),
        f"{len(common)} types": (small, common),
    }
    first = None
    for number, (name, (file, some)) in enumerate(cases.items()):
        sheet = measure_crimeclock("sheet", file, *chosen(some))
        out = folder / f"round-{number}"
        week = measure_crimeclock("weekly", file, "--folder", out, *chosen(some), *options)
        first = first or (sheet.seconds, week.seconds)
        times = zip((sheet.seconds, week.seconds), first, strict=True)
        yield name, *(f"{x:.1f} s ({x / base:.1f}×)" for x, base in times), f"{week.total_mb:,.0f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("earlier", nargs="?", default="176cfc2")
    parser.add_argument("--scale", action="store_true")
    parser.add_argument("--trial", action="store_true")
    asked = parser.parse_args()
    types, metres = (SIX[1:2], 2000) if asked.trial else (SIX, 400 if asked.scale else 200)
    size = types, ["--cell-size", metres, *["--max-rounds", 1] * asked.trial]
    with tempfile.TemporaryDirectory() as scratch:
        if asked.scale:
            header = ["", "the sheet", "the first round", "its MB"]
            print_table(header, at_scale(asked.data, Path(scratch), *size, years=1))
        else:
            header = ["", "one by one, s", "now, s", "ratio", "MB", "converged"]
            rows = against_earlier(
                asked.data, asked.earlier, Path(scratch), *size, 3 - 2 * asked.trial
            )
            print_table(header, rows)
