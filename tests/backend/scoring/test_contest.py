import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import shapely
from shapely.geometry import mapping

from crimeclock import InputError, compare
from crimeclock.incidents import Incidents
from tests.support.scoring import (
    NEXT_YEAR,
    fit_with,
    flat_fit,
    town_incidents,
    town_study,
    true_field,
)


@pytest.fixture(scope="module")
def study():
    return town_study(holdout=0.5)


@pytest.fixture(scope="module")
def contest(study):
    return compare([flat_fit(study), fit_with(study)], baselines=True)


def test_the_truth_beats_an_even_spread_and_both_baselines(contest):
    flat, truth, kde, counts = contest.models
    assert [one.model for one in contest.models] == ["nhpp", "separable", "kde", "counts"]
    assert truth.log_gain > kde.log_gain > counts.log_gain > flat.log_gain
    assert flat.log_gain == pytest.approx(0, abs=1e-3)
    assert (truth.rps < flat.rps).all()
    assert 0.86 < truth.pic.mean() < 0.97
    assert flat.pic.mean() < 0.5
    assert (contest.crime_type, contest.basis) == ("THEFT", "thinning")


def test_the_verdict_names_the_winner_and_the_narrow_intervals(contest):
    assert contest.best == "Separable"
    assert contest.headline == f"Separable predicts the {contest.events:,} test incidents best."
    assert "Landmarks only" in next(line for line in contest.findings if "too narrow" in line)
    against_flat = [gap for gap in contest.differences if gap.second == "Landmarks only"]
    assert len(against_flat) == 9
    assert all(gap.better == gap.first for gap in against_flat)


def test_the_curves_agree_with_each_other(contest):
    flat, truth = contest.models[:2]
    np.testing.assert_allclose(flat.pai, 1, rtol=0.02)
    assert (np.diff(truth.hit_rate) > 0).all()
    assert ((truth.pei > 0.5) & (truth.pei <= 1)).all()


def test_the_rate_is_in_real_units(contest, study):
    np.testing.assert_allclose(contest.models[1].rate, true_field(study), rtol=0.005)


def test_the_summary_has_the_fixed_keys(contest):
    model = json.loads(json.dumps(contest.summary(), allow_nan=False))["models"][0]
    assert {"model", "log_gain", "hit_rate", "scores"} <= model.keys()
    assert list(model["hit_rate"]) == ["0.01", "0.05", "0.1"]
    assert len(model["scores"]) == 30
    flat = contest.models[0]
    last = {"window": "18-02", "q": 0.1, "rps": flat.rps[2, 9], "pic": flat.pic[2, 9]}
    assert model["scores"][-1] == last


def test_a_model_scores_the_same_in_any_company_and_the_seed_moves_the_sets(contest, study):
    alone, reseeded = (compare([fit_with(study)], seed=seed) for seed in (0, 1))
    np.testing.assert_array_equal(alone.models[0].rps, contest.models[1].rps)
    assert not np.array_equal(reseeded.models[0].rps, alone.models[0].rps)
    assert alone.best is None


def test_near_twins_have_no_clear_difference(study):
    result = compare(fit_with(study, doubt=0.05, seed=seed) for seed in (1, 2))
    assert [scores.label for scores in result.models] == ["Separable", "Separable 2"]
    assert result.best is None
    assert "no clear difference" in result.headline


def test_local_pic_finds_where_a_model_is_wrong(study):
    east = study.grid.centres[:, 0]
    wrong = true_field(study) * np.where(east > 0.5, 4, 1)[:, None]
    local = compare([fit_with(study, wrong)], sets="compact").models[0].local_pic
    assert np.nanmean(local[east > 1]) < 0.2 < 0.8 < np.nanmean(local[east < 0])


def test_with_nothing_held_out_there_is_no_verdict():
    study = town_study()
    result = compare([replace(fit_with(study), provisional=True)])
    assert (result.basis, result.best, result.differences) == ("in-sample", None, ())
    assert "no verdict" in result.headline
    assert "in-sample" in result.notes[0]
    assert "Not converged" in result.notes[1]


def test_a_later_file_is_scaled_by_its_own_length(study):
    spring = town_incidents((date(2022, 3, 1), date(2022, 5, 31)), seed=3)
    result = compare([fit_with(study)], test=spring)
    assert (result.basis, result.events) == ("later period", len(spring))
    assert result.models[0].expected == pytest.approx(len(spring), rel=0.08)
    assert not any("change in level" in note for note in result.notes)


def test_a_split_by_date_is_used_and_a_change_in_level_is_pointed_out():
    study = town_study(test_from="2021-07-01")
    result = compare([fit_with(study, 1.3 * true_field(study))])
    assert (result.basis, result.period) == ("later period", (date(2021, 7, 1), date(2021, 12, 31)))
    assert any("change in level" in note for note in result.notes)


def test_fits_of_two_cell_sizes_are_scored_on_the_finer(contest, study):
    coarse = fit_with(town_study(holdout=0.5, cell_size=1400))
    result = compare([coarse, fit_with(study)], labels=["coarse", "fine"])
    assert result.grid is study.grid
    assert result.best == "fine"
    assert result.models[1].log_gain == contest.models[1].log_gain
    assert any("500 m cells" in note for note in result.notes)


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        ({"categories": ()}, "one crime type"),
        ({"preset": "paper"}, "same preset"),
        ({"region": mapping(shapely.box(10, 50, 10.04, 50.03))}, "different regions"),
        ({"slot_minutes": 120}, "120-minute slots"),
        ({"day_start": 4}, "from 04:00"),
        ({"seed": 1}, "with seed 1"),
        ({"holdout": 0.3}, "holds out 0.3"),
        ({"holdout": None}, "holds out nothing"),
        ({"holdout": None, "test_from": "2021-07-01"}, "tested on 2021-07-01"),
        ({"end": "2021-06-30"}, "to 2021-06-30"),
    ],
)
def test_fits_that_cannot_be_compared_are_refused_with_the_reason(study, other, reason):
    rival = flat_fit(town_study(**({"holdout": 0.5} | other)))
    with pytest.raises(InputError, match=f"'Landmarks only' cannot be compared.*{reason}"):
        compare([fit_with(study), rival])


@pytest.mark.parametrize("cell_size", [500, 900])
def test_fits_of_different_files_are_refused(study, cell_size):
    rival = town_study(town_incidents(seed=1), holdout=0.5, cell_size=cell_size)
    with pytest.raises(InputError, match="different incidents"):
        compare([fit_with(study), fit_with(rival)])


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda table: table.assign(time=table["time"] - np.timedelta64(30, "D")), "overlaps"),
        (lambda table: table.assign(lon=table["lon"] + 1), "no incident of THEFT"),
        (lambda table: table.assign(category="ARSON"), "no category 'THEFT'"),
    ],
)
def test_an_unfit_test_file_is_refused(study, change, reason):
    test = Incidents.from_table(change(town_incidents(NEXT_YEAR, 1).table))
    with pytest.raises(InputError, match=reason):
        compare([fit_with(study)], test=test)


@pytest.mark.parametrize(
    ("count", "options", "reason"),
    [
        (0, {}, "nothing to compare"),
        (1, {"sets": "round"}, "random or compact"),
        (1, {"labels": ["a", "b"]}, "2 labels for 1"),
        (1, {"seed": -1}, "seed"),
    ],
)
def test_bad_arguments_are_refused(study, count, options, reason):
    with pytest.raises(InputError, match=reason):
        compare([fit_with(study)] * count, **options)
