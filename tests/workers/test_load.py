"""A light form of `python -m benchmarks.load`. It checks for errors, and times nothing."""

import pytest

from benchmarks.load import Load, run_load
from tests.support.browser import chromium
from tests.support.jobs import city


@pytest.mark.browser
def test_viewers_meet_no_error_and_no_queued_fit_is_lost(tmp_path):
    chromium()
    coarse = {"cell_size": 4000, "street_cell_size": 4000, "rounds": 1}
    light = Load(viewers=4, fits=4, pause=0.5, idle_seconds=0, **coarse)
    outcome = run_load(city()[0], light, tmp_path)
    assert len(outcome.busy.seconds) >= 3 * light.viewers
    assert outcome.busy.errors == outcome.idle.errors == outcome.lost == []
