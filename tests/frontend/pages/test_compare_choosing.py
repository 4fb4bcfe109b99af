import pytest

from crimeclock.errors import InputError
from crimeclock_frontend.pages.compare.choosing import natural_rivals, refit
from crimeclock_workers.store.workspace import Workspace
from tests.support.pages import FORMULA, MODELS, stock, town_fit


@pytest.fixture
def stocked(tmp_path):
    ids = stock(tmp_path)
    with Workspace(tmp_path) as workspace:
        yield workspace, ids


def test_the_page_opens_on_the_fits_that_share_a_crime_type_and_a_split(stocked):
    workspace, ids = stocked
    others = [{"categories": (FORMULA,)}, {"holdout": None}]
    _, untested = (
        workspace.submit(ids["dataset"], town_fit().spec.model_copy(update=change))
        for change in others
    )
    for query in ({"fit": ids["street"]}, {"fit": untested.id}):
        rivals = natural_rivals(workspace.jobs(), query)
        assert [job.id for job in rivals] == [ids[model] for model in MODELS]


def test_a_split_by_date_queues_the_same_fits_without_their_thinning(stocked):
    workspace, ids = stocked
    chosen = [ids["nhpp"], ids["street"]]
    fresh = [
        workspace.job(id) for id in refit(workspace, chosen, holdout=None, test_from="2021-10-01")
    ]
    assert [(job.spec.model, job.state) for job in fresh] == [
        ("nhpp", "queued"),
        ("street", "queued"),
    ]
    assert {(str(job.spec.test_from), job.spec.holdout) for job in fresh} == {("2021-10-01", None)}
    with pytest.raises(InputError, match="nothing to fit or nothing to test"):
        refit(workspace, chosen, holdout=None, test_from="2030-01-01")
