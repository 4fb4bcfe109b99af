import pytest

from crimeclock.errors import InputError
from crimeclock.units import METRIC, SETTING, US, units_at

SEATTLE, HONOLULU, VANCOUVER, TIJUANA = (
    (-122.3, 47.6),
    (-157.86, 21.31),
    (-123.1, 49.3),
    (-117, 32.5),
)


def test_units_follow_the_country_unless_they_are_set(monkeypatch):
    monkeypatch.delenv(SETTING, raising=False)
    places = SEATTLE, HONOLULU, VANCOUVER, TIJUANA
    assert [units_at(*place) for place in places] == [US, US, METRIC, METRIC]
    monkeypatch.setenv(SETTING, "Metric")
    assert units_at(*SEATTLE) == METRIC
    monkeypatch.setenv(SETTING, "furlongs")
    with pytest.raises(InputError, match="metric or us"):
        units_at(*SEATTLE)


@pytest.mark.parametrize(
    ("metres", "metric", "us"),
    [
        (200, "200 m", "656 ft"),
        (500, "500 m", "1,640 ft"),
        (999.9, "1 km", "0.62 mi"),
        (16093, "16.1 km", "10 mi"),
    ],
)
def test_lengths(metres, metric, us):
    assert (METRIC.length(metres), US.length(metres)) == (metric, us)


def test_areas_and_rough_lengths():
    assert (METRIC.area(0.04), US.area(121.4), US.length(200, 2)) == (
        "0.04 km²",
        "46.9 sq mi",
        "660 ft",
    )
