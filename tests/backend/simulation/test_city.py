import numpy as np
import pandas as pd
import pytest
import shapely

from crimeclock.simulation.city import simulated_city
from crimeclock.simulation.geography import CLUSTER, NIGHTLIFE_QUARTER, OUTLINE, SCHOOL
from crimeclock.simulation.streets import addresses, street_lines
from crimeclock.study.clock import Clock
from crimeclock.study.grid import flatten


@pytest.fixture(scope="module")
def city():
    return simulated_city()


def test_the_city_is_marked_and_has_the_three_crime_types(city):
    incidents, outline, landmarks = city
    assert incidents.simulated
    assert "Simulated" in incidents.name
    assert list(incidents.crime_types) == ["Assault", "Burglary and robbery", "Drugs"]
    table = incidents.table
    assert shapely.contains_xy(outline.buffer(1e-5), table["lon"], table["lat"]).all()
    assert all(shapely.contains_xy(outline, mark.lon, mark.lat) for mark in landmarks)


def test_the_city_has_hot_spots_and_a_daily_rhythm_to_find(city):
    incidents, _, (square, _) = city
    drugs = incidents.table.query("category == 'DRUG/NARCOTIC'")
    near = np.hypot((drugs["lon"] - square.lon) * 88, (drugs["lat"] - square.lat) * 111) < 1.2
    assert near.mean() > 0.3
    by_hour = np.bincount(drugs["time"].dt.hour)
    assert by_hour[15] > 5 * by_hour[5]


def assaults_near(incidents, lon, lat, km):
    table = incidents.table.query("category == 'ASSAULT'")
    return table[np.hypot((table["lon"] - lon) * 88, (table["lat"] - lat) * 111) < km]


def test_the_nightlife_quarter_and_the_school_keep_different_weeks(city):
    def by_weekday(features):
        times = assaults_near(city[0], *np.mean(features[0][0], axis=0), 0.3)["time"]
        return np.bincount(Clock().locate(times.to_numpy())[1], minlength=7)

    nightlife, school = by_weekday(NIGHTLIFE_QUARTER), by_weekday(SCHOOL)
    assert nightlife[5] > 4 * nightlife[1]
    assert school[1] > 4 * school[5]


def test_there_are_three_years_each_with_a_busier_summer(city):
    times = city[0].table.query("category == 'ASSAULT'")["time"]
    months = pd.crosstab(times.dt.year, times.dt.month)
    assert list(months.index) == [2010, 2011, 2012]
    assert (months[[6, 7, 8]].sum(axis=1) > 1.15 * months[[1, 2, 12]].sum(axis=1)).all()


def test_the_planted_cluster_has_no_like_in_an_earlier_fortnight(city):
    times = assaults_near(city[0], CLUSTER.lon, CLUSTER.lat, 0.25)["time"]
    last, *earlier = np.bincount((pd.Timestamp("2013-01-01") - times).dt.days // 14)
    assert last >= CLUSTER.incidents > 3 * max(earlier)


def test_an_address_names_the_street_beside_it():
    projection, lines = flatten(OUTLINE)[0], street_lines()
    points = np.random.default_rng(0).uniform((0.5, 0), (3.5, 3), (200, 2))  # clear of the parks
    for point, address in zip(shapely.points(points), addresses(points), strict=True):
        away = {
            name: projection.shape_to_km(lines[name]).distance(point) for name in named(address)
        }
        assert max(away.values()) <= (0.08 if "&" in address else 0.15), address


def named(address):
    return address.split(" block of ")[-1].split(" & ")
