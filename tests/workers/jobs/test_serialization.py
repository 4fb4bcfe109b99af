import subprocess
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import pytest

from crimeclock.errors import InputError
from crimeclock.sampling.messages import pack
from crimeclock.scoring import compare
from crimeclock.scoring.contest import Trial
from crimeclock.simulation.streets import street_lines
from crimeclock.study.naming import NamedPlace
from crimeclock.study.streets import Streets
from crimeclock_workers.jobs import calls
from crimeclock_workers.jobs.serialization import dumps, loads
from tests.support.jobs import assert_same_draws
from tests.support.pages import DISTRICTS, town_fit


def test_a_fit_comes_out_as_it_went_in():
    fit = town_fit("nhpp")
    back = loads(dumps(fit))
    assert_same_draws(back, fit)
    assert back.spec.model_dump_json() == fit.spec.model_dump_json()
    assert back.summary() == fit.summary()
    assert back.study.counts.dtype == fit.study.counts.dtype
    np.testing.assert_array_equal(back.study.counts, fit.study.counts)
    assert back.study.grid.region == fit.study.grid.region


def test_plain_values_and_tables_come_out_as_they_went_in():
    plain = {1: ("record", ["list"], None), (2, 3): date(2020, 2, 29), "shapes": DISTRICTS}
    assert loads(dumps(plain)) == plain
    assert loads(dumps(NamedPlace("A St", 1, 2))).name == "A St"
    streets = Streets.from_lines(list(street_lines().items())[:3])
    assert loads(dumps(streets)).to_geojson() == streets.to_geojson()
    days = pd.date_range("2020-01-01", periods=2)
    table = pd.DataFrame({"at": days, "on": days.date, "n": [np.nan, 1], "name": ["a", "=1"]})
    pd.testing.assert_frame_equal(loads(dumps(table)), table)


@dataclass
class Stranger:
    name: str = ""


@pytest.mark.parametrize(
    "name",
    [f"{__name__}:Stranger", "crimeclock.errors:InputError", "crimeclock.spec:BaseModel"],
)
def test_only_the_librarys_own_records_come_out(name):
    with pytest.raises(TypeError, match="cannot carry"):
        loads(pack({"value": ["record", name, ["dict"]]}))


def test_a_worker_calls_only_what_it_offers():
    with pytest.raises(LookupError, match="not offered"):
        calls.run_call(calls.as_task(subprocess.list2cmdline, []))


def test_entrants_scored_by_call_give_the_comparison_that_the_library_gives():
    fits = [town_fit("nhpp")]
    trial = Trial.of(fits, baselines=True)
    scored = [
        calls.answer_of(calls.run_call(calls.as_task(Trial.score, trial, *entrant)))
        for entrant in zip(trial.entrants(fits), trial.names, strict=True)
    ]
    found = trial.conclude(scored, [fits[0].study])
    wanted = compare(fits, baselines=True)
    assert found.summary() | {"differences": 0} == wanted.summary() | {"differences": 0}
    for ours, theirs in zip(found.differences, wanted.differences, strict=True):
        assert vars(ours) == pytest.approx(vars(theirs))  # sums in another order


def test_a_refusal_comes_back_as_one(monkeypatch):
    monkeypatch.setattr(calls, "CALLABLE", {"crimeclock.scoring.contest:compare"})
    result = calls.run_call(calls.as_task(compare, []))
    with pytest.raises(InputError, match="nothing to compare"):
        calls.answer_of(result)
