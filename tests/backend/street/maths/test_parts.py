from dataclasses import replace

import numpy as np
import pytest

from benchmarks.calibration.street import expected_counts
from crimeclock.street.maths.day import TILT_UNIT
from crimeclock.street.maths.part import Point
from crimeclock.street.maths.rhythm import Rhythm
from crimeclock.street.maths.week import Week
from crimeclock.street.maths.weekend import margins, weekend_shares
from crimeclock.street.sampler.steps import PARTS
from crimeclock.street.surface import WeekendSurface
from tests.support.calculus import slopes
from tests.support.street import prior_point, small_problem

SLOTS = [3, 24, 96]


@pytest.fixture(params=[(name, slots) for name in PARTS for slots in SLOTS], ids=str)
def at(request):
    name, slots = request.param
    part = PARTS[name](small_problem(slots)[0])
    return part, prior_point(part, np.random.default_rng(1))


def draw(problem, seed):
    """A surface whose tilt needs no rounding, and the three parts' log likelihood there."""
    rng, factors, likelihood = np.random.default_rng(seed), {}, 0
    for part in (make(problem) for make in PARTS.values()):
        point = prior_point(part, rng)
        if isinstance(part, Rhythm | Week):
            shared = 0 * point.effects
            if isinstance(part, Rhythm):
                shared[: part._shared] = point.effects[: part._shared]
            region = part.predictor(shared)
            predictor, mix = point.predictor.copy(), getattr(part, "_mix", np.eye(2))
            tilt = mix @ part._split(point.predictor - region)[1]
            rounding = np.rint(tilt / TILT_UNIT) * TILT_UNIT - tilt
            predictor[-tilt.size :] += np.linalg.solve(mix, rounding).ravel()
            point = Point(point.log_scales, point.effects, predictor, part.likelihood(predictor)[1])
        factors |= part.factors(point, rng)
        likelihood += part.likelihood(point.predictor)[0]
    return WeekendSurface.of({name: x[None] for name, x in factors.items()}), likelihood


def where_information_is_curvature(week, point):
    """With no tilt, and counts that are just those expected."""
    problem, predictor = week.problem, point.predictor.copy()
    predictor[7 * problem.slots :] = 0
    weights = problem.exposure * np.exp(predictor[: 7 * problem.slots]).reshape(7, -1).T
    counts = problem.by_cell[..., None] * weights / weights.sum(axis=1, keepdims=True)
    exact = Week(replace(problem, **margins(counts, problem.first_minute)))
    return exact, replace(point, predictor=predictor)


def test_the_score_is_the_gradient(at):
    part, point = at
    found = slopes(lambda x: part.likelihood(x)[0], point.predictor)
    assert point.score == pytest.approx(found, abs=1e-5)


def test_the_curvature_is_minus_the_hessian(at):
    part, point = at
    if isinstance(part, Week):
        part, point = where_information_is_curvature(part, point)
    hessian, curvature = (
        slopes(lambda x: part.likelihood(x)[1], point.predictor),
        part.curvature(point),
    )
    direction = np.random.default_rng(2).normal(size=len(hessian))
    assert curvature.times(direction) == pytest.approx(-hessian @ direction, abs=1e-5)
    assert curvature.diagonal == pytest.approx(-hessian.diagonal(), abs=1e-5)


@pytest.mark.parametrize("power", [1, 2])
def test_pulling_back_is_the_dense_transpose(at, power):
    part, point = at
    dense = np.array([part.predictor(unit) for unit in np.eye(len(point.effects))])
    assert part.pull_back(point.score, power) == pytest.approx(dense**power @ point.score)


def test_the_slopes_of_the_variances_are_their_derivatives(at):
    part, point = at
    prior, stated = part.variances, part.variances.slopes.copy()
    prior.of_fields(stated[prior.range])[:] = prior.spectrum(point.log_scales)[1]
    assert np.allclose(slopes(lambda x: np.log(prior(x)), point.log_scales), stated, atol=1e-7)


@pytest.mark.parametrize("slots", SLOTS)
def test_the_parts_add_up_to_the_poisson_likelihood_of_every_cell_slot_and_weekday(slots):
    problem, counts = small_problem(slots)
    gaps = []
    for seed in range(5):
        surface, by_parts = draw(problem, seed)
        expected = expected_counts(problem, surface, 0)
        gaps.append((counts * np.log(expected) - expected).sum() - by_parts)
    assert np.ptp(gaps) < 0.002  # the same constant each time, in single precision


def test_a_cells_recorded_rate_averages_to_its_level():
    problem, _ = small_problem(48)
    surface, _ = draw(problem, 0)
    rate = expected_counts(problem, surface, 0).sum(axis=(1, 2)) / problem.area
    assert rate / problem.exposure.sum() == pytest.approx(surface.level[0], rel=1e-5)


def test_heaping_moves_incidents_and_makes_none():
    problem, _ = small_problem(48)
    surface, _ = draw(problem, 0)
    recorded = expected_counts(problem, surface, 0).sum(axis=2)
    recorded *= (problem.by_cell.sum(axis=1) / recorded.sum(axis=1))[:, None]
    assert np.ptp(surface.heaping) > 0.2
    assert (recorded / surface.heaping[0]).sum() == pytest.approx(recorded.sum(), rel=1e-3)


def test_the_prior_of_a_cells_rhythm_is_the_same_at_every_hour():
    problem, _ = small_problem(12)  # slots too long for any round time
    part = Rhythm(replace(problem, hour_covariates={}))
    variances = part.variances(np.log([scale.median for scale in part.scales]))
    root = np.array(
        [part._by_slot_and_cell(part.predictor(x))[:, 3] for x in np.diag(np.sqrt(variances))]
    )
    covariance = root.T @ root
    assert np.roll(covariance, 1, axis=(0, 1)) == pytest.approx(covariance)
    assert covariance[0, -1] > 0.5 * covariance[0, 0]


def test_an_empty_cells_rhythm_keeps_the_noise_of_the_prior():
    part, rng = Rhythm(small_problem()[0]), np.random.default_rng(0)
    point = prior_point(part, rng)
    tilts = np.array([part.factors(point, rng)["tilt"] for _ in range(500)]) * TILT_UNIT
    spread = tilts.var(axis=0).sum(axis=0)
    assert spread[0] == pytest.approx(np.exp(2 * point.log_scales[-1]), rel=0.12)
    assert spread[part.problem.by_cell.any(axis=1)] == pytest.approx(0)


def test_the_weekend_moves_incidents_between_weekdays_and_leaves_each_slot_its_total():
    problem, _ = small_problem(48)
    surface, _ = draw(problem, 0)
    untilted = replace(surface, weekend=0 * surface.weekend)
    with_it, without = (expected_counts(problem, one, 0) for one in (surface, untilted))
    assert with_it.sum(axis=2) == pytest.approx(without.sum(axis=2), rel=1e-5)
    saturday_over_tuesday = with_it[:, 44, 5] / with_it[:, 44, 1]  # at midnight
    night = np.exp(surface.weekend[0, 0] * TILT_UNIT)
    assert np.ptp(np.log(night)) > 0.2
    assert np.ptp(np.log(saturday_over_tuesday / night)) < 1e-5


@pytest.mark.parametrize("slots", SLOTS)
@pytest.mark.parametrize("first_minute", [0, 120, 600])
def test_weekend_shares_are_shares_whatever_the_clock(slots, first_minute):
    shares = weekend_shares(slots, first_minute)
    assert shares.min() == 0 and shares.sum(axis=0).max() <= 1
    assert not shares[:, :, 1:3].any()  # Tuesday and Wednesday
    assert shares.mean(axis=(1, 2)) * 168 == pytest.approx([13, 33], abs=2.1)


def test_the_weekend_is_at_the_same_clock_hours_wherever_the_day_starts():
    usual, later = (weekend_shares(48, m).transpose(0, 2, 1).reshape(2, -1) for m in (120, 360))
    assert np.array_equal(np.roll(usual, -8, axis=1), later)
