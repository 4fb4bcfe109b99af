import numpy as np
import pytest

from crimeclock import load_fit
from crimeclock.fitting.build import build_study
from crimeclock.fitting.sketch import sketch
from crimeclock.spec import make_spec
from tests.support.pages import CENTRE, MARKUP, town


def test_a_sketch_has_the_datas_total_and_peak_and_says_what_it_is(tmp_path):
    study = build_study(town(), make_spec(model="street", categories=[MARKUP], holdout=0.3))
    sketch(study).save(tmp_path / "sketch.nc")
    fit = load_fit(tmp_path / "sketch.nc")
    expected = fit.mean_rate * study.grid.area[:, None, None] * study.exposure
    assert expected.sum() == pytest.approx(study.events, 1e-3)
    cell, slot, weekday = np.unravel_index(expected.argmax(), expected.shape)
    assert study.grid.lonlat[cell] == pytest.approx(CENTRE, abs=0.003)
    assert study.clock.window(22, 1, ["Fri"])[slot, weekday]
    assert fit.provisional and not fit.converged and "first sketch" in " ".join(fit.notes)
