from datetime import date

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely.geometry import mapping

import crimeclock
from crimeclock import InputError
from crimeclock.fitting.build import build_study
from crimeclock.spec import make_spec
from tests.support.town import REGION, STATION, town, town_table


def study_of(incidents=None, **choices):
    spec = make_spec(**{"region": REGION, "cell_size": 760} | choices)
    return build_study(town() if incidents is None else incidents, spec)


def test_every_event_is_counted_once_or_reported_as_outside():
    study = study_of(region=mapping(shapely.box(10, 50, 10.02, 50.027)), categories=["theft"])
    table = town_table().query("category == 'Theft'")
    assert study.events == (table["lon"] < 10.02).sum()
    assert study.events + study.outside == len(table)
    assert study.hours.sum() == 365 * 24


def test_turning_the_clock_turns_the_counts():
    table = town_table().query("'2023-01-02' < time < '2023-12-30'")
    later = table.assign(time=table["time"] + pd.Timedelta(hours=3))
    before, after = (study_of(town(one)).counts.sum(axis=2) for one in (table, later))
    np.testing.assert_array_equal(np.roll(before, 6, axis=1), after)


def test_a_thinning_splits_the_counts_alike_for_every_model():
    whole, half = study_of(), study_of(holdout=0.3)
    np.testing.assert_array_equal(half.counts + half.test.counts, whole.counts)
    np.testing.assert_array_equal(study_of(holdout=0.3, model="nhpp").counts, half.counts)
    assert (study_of(holdout=0.3, seed=1).counts != half.counts).any()
    assert half.events / whole.events == pytest.approx(0.7, abs=0.04)
    np.testing.assert_allclose(half.exposure, 0.7 * whole.exposure)


def test_repeated_ids_are_one_event_except_under_the_papers_preset():
    doubled = town(pd.concat([town_table()] * 2))
    assert study_of(doubled).events == 1200
    assert study_of(doubled, preset="paper").events == 2400


def test_a_split_by_date_divides_both_the_events_and_the_hours():
    study = study_of(test_from=date(2023, 10, 1))
    assert study.test.counts.sum() == (town_table()["time"] >= "2023-10-01").sum()
    assert (study.hours.sum(), study.test.hours.sum()) == (273 * 24, 92 * 24)


def test_dates_beyond_the_file_do_not_dilute_the_rate():
    assert study_of(start=date(2020, 1, 1)).hours.sum() == 365 * 24


def test_whole_hour_data_gets_hour_slots():
    table = town_table()
    hourly = town(table.assign(time=table["time"].dt.floor("h")))
    assert study_of(hourly).clock.slots == 24
    with pytest.raises(InputError, match="only to the hour"):
        study_of(hourly, slot_minutes=30)


@pytest.mark.parametrize(
    ("choices", "reason"),
    [
        ({"categories": ["Asault"]}, "Did you mean 'Assault'"),
        ({"region": mapping(shapely.box(2, 48, 2.1, 48.1))}, "another city"),
        ({"region": mapping(shapely.Point(10, 50))}, "encloses no area"),
        ({"cell_size": 5000}, "too few for a map"),
        ({"cell_size": 50}, r"at most 2,600. Use a cell size of \d+ m or more.*street model"),
        ({"start": date(2030, 1, 1)}, "miss the file's period"),
        ({"test_from": date(2022, 1, 1)}, "nothing to fit"),
        ({"start": date(2023, 5, 1), "end": date(2023, 5, 1)}, "a fit needs 10"),
        ({"landmarks": [STATION | {"lon": 11}]}, "too far outside"),
        ({"landmarks": [STATION, STATION]}, "Rename one"),
        ({"holdout": 1.5}, "share held out cannot be 1.5"),
        ({"modle": "nhpp"}, "no setting named 'modle'"),
    ],
)
def test_unusable_choices_are_refused_with_the_cause(choices, reason):
    with pytest.raises(InputError, match=reason):
        study_of(**choices)


@pytest.mark.parametrize("model", ["separable", "nonseparable", "street"])
def test_the_cell_size_that_a_refusal_suggests_is_accepted(model):
    with pytest.raises(InputError, match="Use a cell size of") as refusal:
        study_of(model=model, cell_size=10)
    suggested = int(str(refusal.value).split("cell size of ")[1].split()[0])
    assert study_of(model=model, cell_size=suggested, slot_minutes=120).grid.size > 100


def test_a_fit_and_its_plan_name_a_cell_that_owes_much_to_one_address(tmp_path):
    table = town_table()
    table.loc[:99, ["lon", "lat", "category"]] = 10.035, 50.022, "Theft"
    table.to_csv(path := tmp_path / "town.csv", index=False)
    incidents = crimeclock.read_incidents(path)
    fit = crimeclock.fit(incidents, study_of(model="nhpp", max_rounds=1).spec, workers=1)
    (cell,) = fit.study.grid.locate(10.035, 50.022)
    words = f"of the centre: {100 / fit.study.counts[cell].sum():.0%} of the incidents in this cell"
    assert words in " ".join(crimeclock.plan(fit, "Fri", (22, 6)).notes)
    assert not study_of(incidents, categories=["Assault"]).cautions
    assert not study_of(incidents, region=mapping(shapely.box(10, 50, 10.02, 50.027))).cautions
    assert not study_of(crimeclock.read_incidents(path, drop_suspicious=True)).cautions
