from dataclasses import replace

import numpy as np
import pytest

from crimeclock.scoring.differences import differences
from crimeclock.scoring.forecast import fit_forecast
from crimeclock.scoring.judge import Judge
from tests.support.scoring import WEEKLY, fit_with, town_study, true_field


@pytest.mark.parametrize("clump", [1, 4], ids=["independent incidents", "incidents in clumps"])
def test_intervals_are_as_wide_as_the_differences_vary_between_tests(clump):
    study, rng = town_study(holdout=0.5), np.random.default_rng(0)
    field = true_field(study)
    rivals = [field * rng.lognormal(-0.03, 0.25, (study.grid.size, 1)) for _ in range(2)]
    forecasts = [fit_forecast(fit_with(study, rival), study.grid, study.test) for rival in rivals]
    mean = (field * study.grid.area[:, None])[..., None] * WEEKLY * study.exposure
    gaps = []
    for _ in range(80):
        test = replace(study.test, counts=clump * rng.poisson(mean / clump))
        judge = Judge(study, test, "random", seed=0, set_count=12)
        gaps.append(list(differences(*map(judge.score, forecasts, "ab"), test)))
    for by_test in zip(*gaps, strict=True):
        stated = np.mean([(gap.high - gap.low) / 2 / 1.96 for gap in by_test])
        assert 0.8 < stated / np.std([gap.mean for gap in by_test]) < 1.35, by_test[0].measure
