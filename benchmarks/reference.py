"""The fixed San Francisco assault problem, whose posterior is known."""

import json

import numpy as np

from crimeclock.models.priors import PAPER_PRIORS
from crimeclock.paper.maths.problem import Problem
from crimeclock.paper.setting import Setting


def reference_setting(data_folder):
    with np.load(data_folder / "reference" / "assault_counts.npz") as stored:
        counts, covariates = stored["counts"].astype(float), stored["covariates"]
        centres, exposure = stored["centroids_km"], float(stored["exposure"])
    cells, slots, _ = counts.shape
    problem = Problem(
        counts=counts.sum(axis=2),
        weekday_counts=counts.sum(axis=0),
        area=np.ones(cells),
        exposure=np.full((slots, 7), exposure),
        evening=np.arange(slots) >= 32,  # 18:00 on a day that starts at 02:00
        centres=centres,
        covariates=covariates,
    )
    # The landmarks' covariates are given, so no offset or tilt is used.
    return Setting(problem, PAPER_PRIORS, ("0", "1"), np.zeros((cells, 2, 2)), np.zeros(2))


def reference_posterior(data_folder):
    return json.loads((data_folder / "reference" / "posterior.json").read_text())
