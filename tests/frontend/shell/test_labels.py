from dataclasses import replace
from datetime import date, timedelta

import pytest

from crimeclock.spec import make_spec
from crimeclock_frontend.shell.fits import choose_job
from crimeclock_frontend.shell.labels import fit_options
from crimeclock_workers.store.workspace import Workspace
from tests.support.pages import town


@pytest.fixture
def like(tmp_path):
    """Makes records of finished street fits of one name, each newer than the last."""
    with Workspace(tmp_path) as workspace:
        dataset = workspace.add_dataset(town()).id
        first = workspace.submit(dataset, make_spec(model="nhpp"), "Theft")
    made = []

    def record(period=first.period, **choices):
        spec, created = make_spec(**{"model": "street"} | choices), first.created
        changes = {"id": str(len(made)), "created": created + timedelta(len(made)), "spec": spec}
        made.append(replace(first, state="done", period=period, **changes))
        return made[-1]

    return record


def labels(*jobs):
    return [option["label"] for option in fit_options(jobs)]


def test_namesakes_are_told_apart_by_what_differs_and_by_nothing_else(like):
    assert labels(like(cell_size=300)) == ["Theft"]
    assert labels(like(cell_size=300), like(cell_size=300, holdout=0.5)) == [
        "Theft",
        "Theft (50% held out)",
    ]
    assert labels(like(), like((date(2021, 1, 1), date(2022, 1, 7)))) == [
        "Theft (1 Jan 2021 to 31 Dec 2021)",
        "Theft (1 Jan 2021 to 7 Jan 2022)",
    ]
    assert labels(like(seed=2), like(), like()) == [
        "Theft (seed 2)",
        "Theft (no. 1)",
        "Theft (no. 2)",
    ]


def test_pages_open_on_the_whole_fit_and_not_on_its_twins_made_for_a_test(like):
    whole, *tested = like(), like(holdout=0.5), like(model="separable", holdout=0.5)
    assert choose_job([*tested, whole], {}) is whole
    assert choose_job([*tested, whole], {"fit": tested[0].id}) is tested[0]
    later = like(model="separable")
    assert choose_job([later, *tested, whole], {}) is later
