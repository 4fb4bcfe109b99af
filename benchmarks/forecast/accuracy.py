"""52 weekly origins on each of seven series, beside LightGBM and a seasonal model.

python -m benchmarks.forecast.accuracy DATA [SERIES...] [--years-back N] [--keep FOLDER]
"""

import argparse
import json
from pathlib import Path

import numpy as np

from benchmarks.forecast.planting import found_shares
from benchmarks.forecast.seasonal import seasonal_draws
from benchmarks.forecast.series import SERIES, run_of
from benchmarks.forecast.trees import tree_shares
from benchmarks.table import print_table
from crimeclock.backtesting.scores import log_gain, ranked_probability_score
from crimeclock.sampling.pool import batch_runner
from crimeclock.street.calendar.setting import history_of


def ours(run, options):
    with batch_runner(options.workers) as run_batch:
        summary = run.finish(run_batch).summary()
    street, recent, kde = summary["models"]
    coverage = {one["days_ahead"]: one for one in summary["coverage"]}
    return {
        "street": street["log_gain"],
        "4 weeks' counts": recent["log_gain"],
        "best KDE": kde["log_gain"],
        "RPS": street["rps"],
        "over 8 weeks' rate": street["rps"] / recent["rps"],
        **{f"region, {days // 7} wk": coverage[days]["region"] for days in coverage},
        **{f"districts, {days // 7} wk": coverage[days]["districts"] for days in coverage},
        "with a cluster": summary["alarms"]["rate"],
    }


def peers(run, options):
    history, first = history_of(run.study), run.stretches[0][0]
    weeks = (history.own.between(day, day + 7) for day in range(first, first + 364, 7))
    observed = np.array([week.by_cell(history.cells) for week in weeks])
    mixture, trees = (log_gain(x, observed, history.area) for x in tree_shares(history, first, 52))
    scores = map(ranked_probability_score, seasonal_draws(history, first, 52), observed.sum(axis=1))
    return {"mixture": mixture, "LightGBM": trees, "seasonal RPS": float(np.mean(list(scores)))}


def planting(run, options):
    return dict(zip(["found anywhere", "found where busy"], found_shares(run), strict=True))


PARTS = {"ours": ours, "peers": peers, "planting": planting}
TABLES = (
    ["4 weeks' counts", "best KDE", "mixture", "LightGBM", "street"],
    ["RPS", "over 8 weeks' rate", "over seasonal"],
    [f"{area}, {weeks} wk" for area in ("region", "districts") for weeks in (1, 4, 13)],
    ["with a cluster", "found anywhere", "found where busy"],
)


def measured(name, options):
    run, found = None, {}
    for part in options.parts:
        kept = options.keep and options.keep / f"{name}-{options.years_back}-{part}.json"
        if kept and kept.exists():
            found |= json.loads(kept.read_text())
            continue
        run = run or run_of(options.data, name, options.years_back)
        found |= (figures := PARTS[part](run, options))
        if kept:
            kept.write_text(json.dumps(figures))
    if {"RPS", "seasonal RPS"} <= found.keys():
        found["over seasonal"] = found["RPS"] / found["seasonal RPS"]
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("series", nargs="*", help=", ".join(SERIES))
    parser.add_argument("--years-back", type=int, default=0, help="test on an earlier year")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--keep", type=Path, help="a folder that keeps figures between runs")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    rows = {name: measured(name, options) for name in options.series or SERIES}
    keys = next(iter(rows.values()))
    rows["mean"] = {key: np.mean([row[key] for row in rows.values()]) for key in keys}
    for table in TABLES:
        if columns := [key for key in table if key in keys]:
            lines = ([name, *(f"{row[key]:.3f}" for key in columns)] for name, row in rows.items())
            print_table(["series", *columns], lines)
            print()


if __name__ == "__main__":
    main()
