"""Every release must open this fit file. Never make it again to pass."""

import json

import pytest

import crimeclock
from tests.format_2.make import FIRST, LAST, answers
from tests.format_3.make import ANSWERS, FIT, incidents


def test_the_fit_file_gives_the_answers_that_it_always_gave(monkeypatch):
    monkeypatch.setenv("CRIMECLOCK_UNITS", "metric")
    found = answers(crimeclock.load_fit(FIT))
    for name, value in json.loads(ANSWERS.read_text()).items():
        is_text = name in ("crime_type", "names")
        assert found[name] == (value if is_text else pytest.approx(value, rel=1e-5)), name


def test_its_winter_swings_and_its_finer_season_outlast_saving(tmp_path):
    (old := crimeclock.load_fit(FIT)).save(tmp_path / "again.nc")
    again = crimeclock.load_fit(tmp_path / "again.nc")
    assert again.calendar.winter_swing.std() > 0 and again.calendar.effects.shape[1] == 44
    assert crimeclock.forecast(again, days=90) == crimeclock.forecast(old, days=90)


def test_it_can_be_brought_up_to_date():
    assert crimeclock.fit(incidents(LAST), update=FIT, workers=1).study.period == (FIRST, LAST)
