from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import crimeclock
from crimeclock import InputError
from crimeclock.fitting.build import build_study, later_period
from crimeclock.incidents import Incidents
from crimeclock.results.notes import POLICE_INITIATED, data_note
from crimeclock.scoring.held_out import common_test
from crimeclock.spec import make_spec
from tests.support.town import PERIOD, SMALL, town_table

PREMISES = ["House", "Apartment house", "Shop", "", "=SUM(A1) <b>(.*", "Drug store"]
TABLE = town_table().assign(
    Premises=np.random.default_rng(1).choice(PREMISES, 1200),
    Weapon=np.random.default_rng(2).choice(["Knife", "Gun", "None"], 1200),
    district=np.random.default_rng(3).choice(["North", "South"], 1200),
)
TOWN = Incidents.from_table(TABLE, period=PERIOD, coded=["Premises", "Weapon"])


def study_of(incidents=TOWN, **choices):
    return build_study(incidents, make_spec(**SMALL | choices))


@pytest.mark.parametrize(
    ("where", "query"),
    [
        ("premises=HOUSE", "Premises == 'House'"),
        (["Premises~house"], "Premises in ['House', 'Apartment house']"),
        (["Premises=Shop", "PREMISES~apart"], "Premises in ['Shop', 'Apartment house']"),
        (["Premises=Shop", "Weapon=gun"], "Premises == 'Shop' and Weapon == 'Gun'"),
        (["Premises="], "Premises == ''"),
        (["Premises==sum(a1) <b>(.*"], "Premises == '=SUM(A1) <b>(.*'"),
        (["Premises~(.*"], "Premises == '=SUM(A1) <b>(.*'"),
        (["district=north", "category~the"], "district == 'North' and category == 'Theft'"),
    ],
)
def test_a_filter_counts_what_a_plain_query_does_on_the_same_grid_and_days(where, query):
    study, whole = study_of(where=where, region=None), study_of(region=None)
    assert study.events + study.outside == len(TABLE.query(query))
    assert study.grid.size == whole.grid.size and np.array_equal(study.hours, whole.hours)
    assert later_period(study, TOWN).counts.sum() == study.events


@pytest.mark.parametrize(
    ("weekdays", "hours"), [(["Fri", "Sat"], (22, 4)), (["Sun"], None), ([], (0, 6)), ([6], (0, 8))]
)
def test_weekdays_and_hours_keep_the_counts_of_that_shift_alone(weekdays, hours):
    study, whole = study_of(weekdays=weekdays, hours=hours), study_of()
    window = whole.clock.window(*hours or (2, 2), weekdays or range(7))
    assert np.array_equal(study.counts, whole.counts * window)


def test_an_incident_counts_once_if_any_of_its_rows_matches():
    doubled = TOWN.table.loc[TOWN.table.index.repeat(3)].reset_index(drop=True)
    doubled["code:Weapon"] = np.tile(["None", "Gun", "Gun"], 1200)
    incidents = Incidents.from_table(doubled, period=PERIOD)
    assert study_of(incidents, where="Weapon=Gun").events == study_of().events


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("Premise=House", "Did you mean 'Premises'"),
        ("Colour=Red", "can be filtered by 'Premises', 'Weapon'"),
        ("Weapon=Knive", "Did you mean 'Knife'"),
        ("Weapon~sword", "In no row Weapon contains “sword”"),
        ("Weapon", "COLUMN=VALUE"),
        ("Weapon~", "COLUMN=VALUE"),
    ],
)
def test_a_filter_that_cannot_be_meant_is_refused(where, message):
    with pytest.raises(InputError, match=message):
        study_of(where=where)


def test_days_from_a_file_without_the_column_are_not_quiet_days():
    table, month = TOWN.table.copy(), TOWN.table["time"].dt.month
    table.loc[month.isin([1, 6]), "code:Weapon"] = None
    study = study_of(replace(TOWN, table=table), where="Weapon=Gun")
    assert study.period[0] == date(2023, 2, 1)
    assert study.gaps == ((date(2023, 6, 1), date(2023, 6, 30)),)
    assert not study_of(replace(TOWN, table=table), where="Premises=Shop").gaps


def test_the_filtered_rows_are_no_part_of_their_own_covariates():
    choices = {"model": "street", "where": "Weapon=Gun"}
    moved = TOWN.table.assign(lon=np.where(TABLE["Weapon"] == "Gun", 10.03, TABLE["lon"]))
    one, other = study_of(**choices), study_of(replace(TOWN, table=moved), **choices)
    assert one.covariates
    np.testing.assert_equal(one.covariates, other.covariates)


def test_a_filter_is_named_stored_and_keeps_unlike_fits_apart(tmp_path):
    choices = {"categories": ["theft"], "where": ["premises~DRUG", "weapon=gun"]}
    fit = crimeclock.fit(TOWN, model="nhpp", workers=1, max_rounds=1, **SMALL, **choices)
    fit.save(tmp_path / "fit.nc")
    spec = crimeclock.load_fit(tmp_path / "fit.nc").spec
    assert spec.where == fit.spec.where and POLICE_INITIATED in data_note(fit.study)
    assert spec.crime_type == "Theft (Premises contains “drug”; Weapon is Gun)"
    common_test([fit.study, study_of(**choices, group="Chemists")], "ab", None)
    with pytest.raises(InputError, match="one crime type"):
        common_test([fit.study, study_of(categories=["theft"])], "ab", None)
