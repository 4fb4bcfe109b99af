from dataclasses import replace

import numpy as np
import pytest
import shapely

import crimeclock
from crimeclock.answers.misfit import MOST_FINDINGS, misfit_verdict, misfits
from crimeclock.answers.misfit.windows import Window, windows_of
from crimeclock.city.districts import District
from crimeclock.study.clock import Clock
from crimeclock.study.shares import cell_districts
from tests.support.scoring import WEEKLY, fit_with, flat_fit, town_study, true_field

HALVES = (
    District("West", shapely.box(9.9, 49.9, 10.03, 50.1)),
    District("East", shapely.box(10.03, 49.9, 10.1, 50.1)),
)


@pytest.fixture(scope="module")
def study():
    return town_study()


def truth_beside(study, seed=0, factor=1.0, rows=1, years=1):
    """The town's true rate as a fit, on counts drawn from `factor` times that rate."""
    study = replace(study, hours=study.hours * years)
    means = (true_field(study) * study.grid.area[:, None])[..., None] * WEEKLY * study.hours
    counts = rows * np.random.default_rng(seed).poisson(means * factor / rows)
    return fit_with(replace(study, counts=counts), draws=4)


def planted(study, ratio, cells=True):
    when = study.clock.window(22, 2, ["Fri", "Sat"])
    return when, np.where(np.reshape(cells, (-1, 1, 1)) & when, ratio, 1.0)


@pytest.mark.parametrize("rows", [1, 3])
def test_the_true_rate_is_seldom_faulted_even_if_an_incident_fills_several_rows(study, rows):
    faulted = [bool(misfits(truth_beside(study, seed, rows=rows), HALVES)) for seed in range(20)]
    assert sum(faulted) <= 2


def test_a_fault_in_one_district_is_one_finding_whose_counts_are_plain_sums(study):
    west = np.array(cell_districts(study, HALVES)) == "West"
    when, factor = planted(study, 3, west)
    fit = truth_beside(study, factor=factor)
    (found,) = misfits(fit, HALVES)
    assert found.text.startswith("The fit is too low in West on weekend late nights (22:00–02:00")
    np.testing.assert_array_equal(found.when, when)
    np.testing.assert_array_equal(found.cells, np.flatnonzero(west))
    assert found.observed == fit.study.counts[west][:, when].sum() > found.high
    expected = fit.mean_rate * study.grid.area[:, None, None] * study.hours
    assert found.low < found.expected == pytest.approx(expected[west][:, when].sum(), rel=1e-4)

    assert found.touches(study.clock.window(20, 4, ["Sat"]))
    assert found.touches(when, where=np.arange(len(west)) == found.cells[0])
    assert not found.touches(when, where=~west)
    assert not found.touches(study.clock.window(20, 4, ["Tue"]))
    assert not found.touches(), "a few hours do not bear on the whole week"


@pytest.mark.parametrize(("ratio", "findings"), [(1.06, 0), (0.6, 1)])
def test_in_many_years_only_a_fault_that_matters_is_named_and_only_once(study, ratio, findings):
    found = misfits(truth_beside(study, factor=planted(study, ratio)[1], years=60))
    assert [(each.areas, "too high" in each.text) for each in found] == [((), True)] * findings


def test_a_sharp_and_huge_fault_does_not_pass_for_clumping(study):
    when = study.clock.window(14, 15, ["Wed"])
    found = misfits(truth_beside(study, factor=np.where(when, 200, 1)), HALVES)
    assert found[0].touches(when) and found[0].observed > 20 * found[0].high


def test_a_fit_that_is_wrong_everywhere_has_few_findings_and_says_so(study):
    found = misfits(flat_fit(study))
    assert len(found) == MOST_FINDINGS
    assert "the worst" in misfit_verdict(found)
    assert all(not each.low <= each.observed <= each.high for each in found)
    assert not misfits(replace(flat_fit(study), provisional=True))


def test_incidents_thinned_out_for_testing_are_counted_as_the_file_counts_them(study):
    thinned = misfits(flat_fit(town_study(holdout=0.7)), HALVES)[0]
    assert thinned.observed == study.counts[thinned.cells][:, thinned.when].sum()


@pytest.mark.parametrize("clock", [Clock(), Clock(120), Clock(45, 0, (18, 3)), Clock(480)])
def test_sums_by_step_are_sums_over_each_window_s_slots(clock):
    week, values = windows_of(clock), np.random.default_rng(0).random((clock.slots, 7))
    slowly = [values[window.slots(clock)].sum() for window in week.windows]
    np.testing.assert_allclose(week.by_step(values) @ week.members, slowly, rtol=1e-6)
    assert min(slowly) > 0


def test_the_small_hours_are_named_by_the_calendar():
    window, times = Window((4,), 25, 3), np.array(["2024-03-02T01:00", "2024-03-02T03:59"], "M8[m]")
    assert window.words == "at 01:00–04:00, early on Saturday"
    assert window.slots(Clock())[Clock().locate(times)].all()
    assert window.slots(Clock()).sum() == 6


def test_the_separable_model_misses_san_francisco_s_weekend_late_nights(real_data):
    incidents = crimeclock.read_incidents(real_data / "sf" / "sf_2012.csv.gz")
    fit = crimeclock.fit(incidents, categories="ROBBERY", cell_size=2500, max_rounds=1, workers=1)
    assert "too low on weekend late nights" in misfits(fit)[0].text
