from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import kstest, norm
from shapely.geometry import mapping

from benchmarks.calibration.street import blank_problem, simulate
from crimeclock.city.shapes import read_region
from crimeclock.fitting.build import build_study
from crimeclock.incidents import read_incidents
from crimeclock.sampling.messages import pack, unpack
from crimeclock.spec import make_spec
from crimeclock.street.maths.normals import normals
from crimeclock.street.maths.weekend import margins
from crimeclock.street.sampler import probing, whitening
from crimeclock.street.sampler.hmc import move, state_at
from crimeclock.street.sampler.steps import PARTS
from crimeclock.street.sampler.target import Coordinates, Target
from crimeclock.street.sampler.warmup import near_centre, settle, start, tune
from crimeclock.street.setting import problem_of
from tests.support.calculus import slopes
from tests.support.street import small_problem


def settled(part):
    with np.errstate(all="ignore"):
        at_mode = start(part, np.log([scale.median for scale in part.scales]), lambda: None)
        return settle(at_mode, 0.1, np.random.default_rng(0), lambda: None)[0]


@pytest.fixture(scope="module", params=PARTS)
def target(request):
    """With every step of the coordinates at work: some cosines unturned, and something loose."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(whitening, "TURNED", (7, 7))
        patch.setattr(whitening, "LEAST_LINK", 0)
        fitted = settled(PARTS[request.param](small_problem()[0]))
    frame = fitted.coordinates
    loose = np.random.default_rng(0).normal(0, 0.3, (2, len(frame.pull))) / len(frame.pull) ** 0.5
    assert frame.links.any() and frame.scales.skew.any() and frame.corrections.shears.any()
    return Target(fitted.part, replace(frame, corrections=replace(frame.corrections, loose=loose)))


def somewhere(target, seed=0):
    return np.random.default_rng(seed).normal(size=target.size)


def unknowns(part, point):
    """The log scales, the effects and the noise."""
    noise = point.predictor - part.predictor(point.effects)
    return point.log_scales, point.effects, noise[len(noise) - part.variances.terms :]


def plain_posterior(part, point):
    log_scales, effects, noise = unknowns(part, point)
    medians, spreads = np.array([(scale.median, scale.spread) for scale in part.scales]).T
    return (
        part.likelihood(point.predictor)[0]
        + norm.logpdf(log_scales, np.log(medians), spreads).sum()
        + norm.logpdf(effects, 0, np.sqrt(part.variances(log_scales))).sum()
        + norm.logpdf(noise, 0, np.exp(log_scales[-1])).sum()
    )


def test_the_gradient_is_that_of_the_density(target):
    position = somewhere(target)
    found = slopes(lambda x: target(x)[0], position)
    assert target(position)[1] == pytest.approx(found, abs=1e-5)
    assert np.array_equal(target.gradient(position), target(position)[1])


def test_single_precision_gives_the_density_and_gradient_of_double(target):
    for position in (somewhere(target, seed).astype(np.float32) for seed in range(5)):
        (density, gradient, _), exact = target.quick(position), target(position.astype(float))
        assert gradient.dtype == np.float32 and gradient == pytest.approx(exact[1], abs=1e-3)
        assert density == pytest.approx(exact[0], abs=1e-3)


@pytest.mark.parametrize("name", PARTS)
def test_millions_of_incidents_in_a_few_cells_leave_the_coordinates_sound(name):
    rng = np.random.default_rng(0)
    blank = blank_problem(rng, rows=3, columns=4, slots=24)
    blank = replace(blank, usual_rate=1e4 * blank.usual_rate)
    problem = replace(blank, **margins(simulate(blank, rng)[2], blank.first_minute))
    assert problem.by_cell.sum() > 1e6
    target = settled(PARTS[name](problem))
    position = somewhere(target).astype(np.float32)
    position[target.of_scales] = 3  # where the prior does least to steady the factor
    assert np.isfinite(target.quick(position)[0])
    with np.errstate(all="ignore"):
        points, step = tune(target, near_centre(target, rng), 0.1, 40, rng, lambda: None)
    assert step > 0.05 and len({point.log_scales[0] for point in points}) > 20


def test_rounding_leaves_the_density_of_six_years_of_larceny_as_it_is(real_data):
    region = mapping(read_region(str(real_data / "sf/outline.geojson")))
    spec = make_spec(model="street", categories=("LARCENY/THEFT",), region=region)
    incidents = read_incidents(real_data / "years/san_francisco.parquet")
    problem = problem_of(build_study(incidents, spec))
    for part in (make(problem) for make in PARTS.values()):
        target = start(part, np.log([scale.median for scale in part.scales]), lambda: None)
        positions = [somewhere(target, seed).astype(np.float32) for seed in range(10)]
        errors = [target.quick(x)[0] - target(x.astype(float))[0] for x in positions]
        assert 0 < np.std(errors) < 0.01


def test_coordinates_survive_a_message(target):
    sent = Coordinates.from_message(unpack(pack(target.coordinates.message())))
    position = somewhere(target)
    assert Target(target.part, sent)(position)[0] == pytest.approx(target(position)[0], abs=1e-3)


def test_the_density_is_the_plain_posterior_times_the_dense_jacobian(target):
    def gap(position):
        jacobian = slopes(
            lambda x: np.concatenate(unknowns(target.part, target.point(x))), position
        )
        plain = plain_posterior(target.part, target.point(position))
        return target(position)[0] - plain - np.linalg.slogdet(jacobian)[1]

    assert np.ptp([gap(somewhere(target, seed)) for seed in range(3)]) < 1e-5


def test_a_position_comes_back_from_its_point(target):
    position = somewhere(target)
    assert target.position(target.point(position)) == pytest.approx(position)
    for name, value in vars(target.point(position)).items():
        assert np.array_equal(getattr(target(position)[2], name), value)


def test_the_coordinates_make_the_effects_nearly_standard_normal(target):
    scales = len(target.part.scales)
    hessian = slopes(lambda x: target(x)[1], 0 * somewhere(target))[scales:, scales:]
    stiffness = np.linalg.eigvalsh(-hessian)
    assert 0.05 < stiffness.min() < stiffness.max() < 6


def test_a_loose_direction_is_found_and_stretched(monkeypatch):
    def widest(target):
        of_effects = target.of_effects
        hessian = slopes(lambda x: target(x)[1], np.zeros(target.size))[of_effects, of_effects]
        return np.linalg.eigvalsh(-hessian).min()

    monkeypatch.setattr(whitening, "MOST_LINKED", 1)  # so the level trades off against the field
    part = PARTS["place"](small_problem()[0])
    plain = start(part, np.log([scale.median for scale in part.scales]), lambda: None)
    assert widest(plain) < probing.LOOSE
    assert widest(probing.corrected(plain, lambda: None)) > 0.8 * probing.ENOUGH


def test_momenta_are_independent_standard_normals():
    drawn = normals(200_001, np.random.default_rng(0))
    assert drawn.dtype == np.float32 and len(drawn) == 200_001
    assert kstest(drawn, "norm").pvalue > 0.01
    pairs = drawn[:100_000], drawn[100_001:]  # which share a radius
    for power in (1, 2):
        assert abs(np.corrcoef(pairs[0] ** power, pairs[1] ** power)[0, 1]) < 0.012


class Plain:
    """Its gradient along a path is a tenth out, which may cost time and must cost no accuracy."""

    persistence = np.array([0.8, 0.4])

    def __init__(self, density):
        self.density = density

    def __call__(self, position):
        return *self.density(position), None

    def gradient(self, position):
        return 0.9 * self.density(position)[1]


def test_moves_keep_a_skewed_distribution_that_is_far_from_standard_normal():
    shapes, rng = np.array([0.8, 2, 9]), np.random.default_rng(0)

    log_gammas = Plain(lambda x: (float(shapes @ x - np.exp(x).sum()), shapes - np.exp(x)))
    state, draws = state_at(log_gammas, np.zeros(3), rng), []
    for _ in range(10000):
        state, _ = move(log_gammas, state, 0.45, rng, lambda: None)
        draws.append(np.exp(state.position))
    assert np.mean(draws, axis=0) == pytest.approx(shapes, rel=0.06)
    assert np.var(draws, axis=0) == pytest.approx(shapes, rel=0.15)


def test_retried_paths_reach_a_stiff_corner_and_stay_there_no_longer_than_they_should():
    def funnel(x):
        """x[0] is standard normal, and x[1] is normal with sd exp(x[0])."""
        precision = np.exp(-2 * x[0])
        gradient = np.array([x[1] ** 2 * precision - x[0] - 1, -x[1] * precision])
        return float(-(x[0] ** 2) / 2 - x[0] - x[1] ** 2 * precision / 2), gradient

    target, rng, draws = Plain(funnel), np.random.default_rng(0), []
    state = state_at(target, np.zeros(2), rng)
    with np.errstate(all="ignore"):
        for _ in range(20000):
            state, _ = move(target, state, 0.6, rng, lambda: None)
            draws.append(state.position[0])
    assert np.mean(np.array(draws) < -1.5) == pytest.approx(norm.cdf(-1.5), rel=0.2)
    assert np.mean(draws) == pytest.approx(0, abs=0.1)


def test_a_path_that_overflows_is_rejected():
    cliff = Plain(lambda x: (0.0, 0 * x) if not x.any() else (np.nan, np.nan * x))
    state = state_at(cliff, np.zeros(2), np.random.default_rng(1))
    moved, chance = move(cliff, state, 0.5, np.random.default_rng(0), lambda: None)
    assert moved.position is state.position
    assert chance == 0
