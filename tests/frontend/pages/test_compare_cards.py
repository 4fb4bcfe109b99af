import json
from base64 import b64decode
from dataclasses import replace

import numpy as np
import pytest

import crimeclock
from crimeclock_frontend.pages.compare import maps, scores
from tests.support.pages import altered, town_fit


@pytest.fixture(scope="module")
def result():
    return crimeclock.compare([town_fit("nhpp")])


def test_a_fits_own_caution_is_on_the_page(result):
    fit = altered(town_fit("nhpp"), notes=("The field is approximated.",))
    words = scores.verdict(result, [fit], {}, "/cases", "light")[0]
    assert "Strong('Landmarks only. '), 'The field is approximated.'" in repr(words)


def test_the_table_gives_the_weekday_gain_with_its_margin(result):
    seeing = replace(result.models[0], weekday_gain=0.00651, weekday_margin=0.002)
    table = repr(
        scores.verdict(replace(result, models=(seeing,)), [None], {}, "/cases", "light")[1]
    )
    assert "'Weekday gain'" in table and "['0.0065', Small('± 0.0020')]" in table


def test_a_caution_that_fits_share_is_given_once(result):
    (model,), fit = result.models, altered(town_fit("nhpp"), notes=("Cell 3 is inflated.",))
    both = replace(result, models=(model, replace(model, label="Other")))
    words = repr(scores.verdict(both, [fit, fit], {}, "/cases", "light")[0])
    assert words.count("Cell 3 is inflated.") == 1
    assert "Strong('Landmarks only; Other. '), 'Cell 3 is inflated.'" in words


@pytest.mark.parametrize(("factor", "value", "high"), [(1.08, 0.08, 0.1), (3, 3, 4)])
def test_the_difference_map_suits_its_scale_to_the_gap(result, factor, value, high):
    (model,) = result.models
    more = replace(model, label="More", rate=model.rate * factor)
    pair, ground = replace(result, models=(model, more)), maps.Ground(None, ())
    scene = json.loads(maps.difference(pair, ["More", None], ground))
    assert np.frombuffer(b64decode(scene["values"]), "<f4") == pytest.approx(value)
    assert scene["scale"]["high"] == high


def test_the_last_frame_is_the_whole_day(result):
    (model,) = result.models
    assert maps.frames(result, model)[-1] == pytest.approx(model.rate.mean(axis=1))
