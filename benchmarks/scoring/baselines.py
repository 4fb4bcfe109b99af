"""How strong the baselines are: trained on San Francisco 2011, tested on 2012, at 200 m.

python -m benchmarks.scoring.baselines DATA
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
from shapely.geometry import mapping

import crimeclock
from benchmarks.table import print_table
from crimeclock.city.shapes import read_region
from crimeclock.fitting.build import build_study, later_period
from crimeclock.scoring.baselines import counts_forecast, kde_forecast, smooth_in_space, von_mises
from crimeclock.scoring.event_scores import log_gains


def row(subject, study, test):
    area, counts, observed = study.grid.area, study.counts.sum(axis=2), test.counts.sum(axis=2)
    even = area[:, None] / area.sum() / study.clock.slots

    def gain(expected):
        return np.average(log_gains(expected, area), weights=observed)

    def plain_kernels():
        for cells in np.arange(0.3, 0.8, 0.04):
            smooth = smooth_in_space(counts, study.grid, cells)[0] / study.events
            for hours, floor in product((1.5, 2, 2.5, 3, 4, 5), (0.02, 0.035, 0.05, 0.08)):
                yield (1 - floor) * smooth @ von_mises(study.clock.slots, hours) + floor * even

    kde = kde_forecast(study, test)
    heaped = kde.mean * counts.sum(axis=0) / kde.mean.sum(axis=0)
    gains = gain(counts_forecast(study, test).mean), gain(kde.mean), max(map(gain, plain_kernels()))
    widths = "{bandwidth_m:.0f} m, {bandwidth_hours:.1f} h".format(**kde.settings)
    return [subject, *(f"{value:.3f}" for value in (*gains, gain(heaped))), widths]


def rows(data):
    past, future = (crimeclock.read_incidents(data / f"sf/sf_{y}.csv.gz") for y in (2011, 2012))
    place = {"region": mapping(read_region(str(data / "sf/outline.geojson"))), "cell_size": 200}
    for subject, categories in past.crime_types.items():
        study = build_study(past, crimeclock.FitSpec(model="nhpp", categories=categories, **place))
        yield row(subject, study, later_period(study, future))


if __name__ == "__main__":
    others = ["plain kernel, tuned on 2012", "`kde` with each slot's total", "`kde`'s bandwidths"]
    print_table(["crime type", "`counts`", "`kde`", *others], rows(Path(sys.argv[1])))
