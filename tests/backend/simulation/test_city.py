import numpy as np
import pytest
import shapely

from crimeclock.simulation.city import simulated_city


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
