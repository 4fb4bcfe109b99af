from datetime import date

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely.geometry import mapping

from crimeclock.errors import InputError
from crimeclock.fitting.build import build_study
from crimeclock.street.covariate_names import DETAIL
from crimeclock.street.layer_values import blurred, nearness
from crimeclock.street.setting import problem_of
from crimeclock.study.events import thinned_out
from tests.support.street import (
    BAR,
    EAST,
    NORTH,
    SOUTH,
    WEST,
    as_incidents,
    rows,
    town_spec,
    town_table,
)

MIDDLE = (WEST + EAST) / 2
WEST_HALF, EAST_HALF = (
    shapely.box(x, SOUTH, y, NORTH) for x, y in [(WEST, MIDDLE), (MIDDLE, EAST)]
)


def study_of(table=None, **changes):
    return build_study(as_incidents(town_table() if table is None else table), town_spec(**changes))


def same_covariates(one, other):
    assert list(one.covariates) == list(other.covariates) != []
    return all(np.array_equal(x, other.covariates[name]) for name, x in one.covariates.items())


def moved(table, which):
    return table.assign(lat=table["lat"].mask(which, NORTH - 1e-3))


def layer_values(shapes, **more):
    layer = {"name": "mine", "geometries": [mapping(shape) for shape in shapes], **more}
    study = study_of(layers=[layer], other_crimes=False)
    return study.covariates["mine"], study.grid


def test_rows_thinned_out_reach_no_covariate():
    theft = rows(np.random.default_rng(1), 300, "theft")
    table = as_incidents(pd.concat([town_table(), theft], ignore_index=True)).table
    held = thinned_out(table, town_spec(holdout=0.5))
    study = study_of(table, holdout=0.5)
    assert same_covariates(study, study_of(moved(table, held), holdout=0.5))
    assert not same_covariates(study, study_of(moved(table, ~held), holdout=0.5))


@pytest.mark.parametrize("split", [{"test_from": date(2012, 9, 1)}, {"end": date(2012, 8, 31)}])
def test_later_rows_reach_no_covariate(split):
    table = town_table()
    later = table["time"] >= "2012-09-01"
    # Shuffled, since rows that all leave their ground would be taken for a break in the records.
    shuffled = table.copy()
    shuffled.loc[later, "lat"] = np.random.default_rng(0).permutation(table.loc[later, "lat"])
    assert same_covariates(study_of(table, **split), study_of(shuffled, **split))
    assert not same_covariates(study_of(table), study_of(shuffled))


def test_the_crime_type_itself_reaches_no_covariate():
    table = town_table()
    assert same_covariates(study_of(table), study_of(moved(table, table["category"] == "assault")))


@pytest.mark.parametrize("with_ids", [True, False])
def test_nor_does_another_charge_in_the_same_incident(with_ids):
    table = town_table().assign(incident=lambda t: np.arange(len(t)))
    charges = table[table["category"] == "assault"].assign(category="weapons")
    both = pd.concat([table, charges], ignore_index=True)
    assert same_covariates(
        study_of(table), study_of(both if with_ids else both.drop(columns="incident"))
    )


def test_other_crimes_show_where_and_when_they_gather():
    study = study_of()
    problem, bar = problem_of(study), study.grid.locate(*BAR)[0]
    assert (
        problem.covariates["other crimes nearby"][bar]
        > np.median(problem.covariates["other crimes nearby"]) + 1
    )
    first_cosine, _, _, first_sine, _, _ = problem.hour_covariates["other crimes' hours"][:, bar]
    peak = study.clock.day_start + np.arctan2(first_sine, first_cosine) * 12 / np.pi
    assert peak % 24 == pytest.approx(23, abs=1)


def test_the_details_say_where_each_common_category_has_more_than_its_share():
    rng = np.random.default_rng(0)
    extra = [rows(rng, 900, "theft"), rows(rng, 5, "rare")]
    study = study_of(pd.concat([town_table(), *extra], ignore_index=True))
    at_bar = {name: x[study.grid.locate(*BAR)[0]] for name, x in study.covariates.items()}
    for reach in ("here", "nearby"):
        assert at_bar[f"{DETAIL} noise {reach}"] > 0 > at_bar[f"{DETAIL} theft {reach}"]
    assert not any("rare" in name or "assault" in name for name in at_bar)
    assert list(problem_of(study).covariates) == ["other crimes here", "other crimes nearby"]


def test_there_are_none_when_turned_off_or_when_other_crimes_are_absent_or_few():
    table = town_table()
    few = pd.concat([table[table["category"] == "assault"], rows(np.random.default_rng(0), 9, "x")])
    for study in (study_of(other_crimes=False), study_of(categories=()), study_of(few)):
        assert study.covariates == {}


def test_nearness_equals_the_sum_over_every_pair():
    grid, rng = study_of().grid, np.random.default_rng(0)
    points, weights = grid.centres.mean(axis=0) + rng.normal(size=(5000, 2)), rng.random(5000)
    squared = ((grid.centres[:, None] - points) ** 2).sum(axis=2)
    assert nearness(points, weights, 0.3, grid) == pytest.approx(np.exp(-squared / 0.18) @ weights)
    counts = rng.poisson(3, grid.size)
    assert blurred(counts, 0.3, grid) == pytest.approx(nearness(grid.centres, counts, 0.3, grid))


@pytest.mark.parametrize("radius", [10, 500])
def test_a_landmark_is_felt_over_its_radius_and_never_slips_between_cells(radius):
    mark = {"name": "bar", "lon": BAR[0], "lat": BAR[1], "radius": radius}
    study = study_of(landmarks=[mark])
    km = np.linalg.norm(study.grid.centres - study.grid.projection.to_km(*BAR), axis=1)
    variance = (radius / 1000) ** 2 + study.grid.side**2 / 12
    assert study.covariates["bar"] == pytest.approx(np.exp(-(km**2) / variance / 2))
    assert study.covariates["bar"].max() > 0.04


def test_points_count_by_their_weights_in_any_unit():
    points = [shapely.Point(BAR), shapely.Point(EAST - 0.003, NORTH - 0.003)]
    values, grid = layer_values(points, values=[9, 1])
    assert values.argmax() == grid.locate(*BAR)[0]
    assert layer_values(points, values=[900, 100])[0] == pytest.approx(values)


def test_polygons_give_standard_scores_or_the_share_covered():
    values, grid = layer_values([WEST_HALF, EAST_HALF], values=[50_000, 90_000])
    assert (values.mean(), values.std()) == pytest.approx((0, 1))
    assert values[grid.column == 0].max() < -1 < 1 < values[grid.column == grid.column.max()].min()
    shares, _ = layer_values([WEST_HALF, WEST_HALF])
    assert shares == pytest.approx(grid.cover(WEST_HALF), abs=1e-3)


@pytest.mark.parametrize(
    ("shapes", "more", "words"),
    [
        ([shapely.Point(2.35, 48.85)], {}, "same in every cell"),
        ([shapely.box(2, 48, 3, 49)], {"values": [3]}, "same in every cell"),
        ([WEST_HALF, EAST_HALF], {"values": [3, 3]}, "same in every cell"),
        ([shapely.Point(BAR), WEST_HALF], {}, "only points or only polygons"),
        ([WEST_HALF.exterior], {}, "only points or only polygons"),
        ([shapely.Point(551_000, 4_180_000)], {}, "not in degrees"),
        ([shapely.Point(BAR)], {"values": [-1]}, "none may be negative"),
        ([shapely.Point(BAR)], {"name": "other crimes here"}, "is taken"),
        ([shapely.Point(BAR)], {"name": "other crimes' hours 1"}, "is taken"),
    ],
)
def test_a_useless_layer_is_refused_with_the_reason(shapes, more, words):
    with pytest.raises(InputError, match=words):
        layer_values(shapes, **more)
