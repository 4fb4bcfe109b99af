from dataclasses import replace

import pytest

import crimeclock
from crimeclock.errors import InputError
from crimeclock.simulation.geography import OPERATION
from crimeclock_frontend.lookups.operations import evaluation, keep_operation, operations
from crimeclock_frontend.pages.operations.form import Draft, Entries
from crimeclock_frontend.server.first_start import welcome
from crimeclock_workers.store.workspace import Workspace
from tests.support.pages import MARKUP, REGION, town, town_fit


@pytest.fixture
def draft(tmp_path):
    with Workspace(tmp_path) as workspace:
        dataset = workspace.add_dataset(town(), region=REGION)
        job = workspace.add_fit(dataset.id, town_fit("nhpp"))
        dates = "2022-01-03", "2022-03-27"
        entries = Entries([MARKUP], *dates, "20-4", 0, "plan", [], job.id, 2, [], "")
        yield lambda **other: Draft(workspace, dataset, None, replace(entries, **other))


def test_a_plans_places_are_the_area_unless_the_fit_has_seen_the_operation(draft):
    asked, fit = draft(), town_fit("nhpp")
    places = crimeclock.plan(fit, range(7), (20, 4), cells=2).places
    flat = fit.study.grid.projection.shape_to_km(asked.shape)
    assert flat.area == pytest.approx(sum(place.area_km2 for place in places), rel=1e-3)
    assert flat.contains(fit.study.grid.clipped[places[0].cell].centroid)
    assert asked.operation().kind.hours == (20, 4)
    with pytest.raises(InputError, match="picked by the operation's own outcome"):
        draft(first="2021-10-04").operation()


def test_two_operations_cannot_share_a_name(draft):
    asked = draft()
    keep_operation(asked.workspace, asked.dataset.id, asked.operation("Beacon"))
    with pytest.raises(InputError, match="already an operation named"):
        keep_operation(asked.workspace, asked.dataset.id, asked.operation("BEACON"))
    assert [one.name for one in operations(asked.workspace, asked.dataset.id)] == ["Beacon"]


def test_the_first_start_has_an_operation_that_worked(tmp_path, monkeypatch):
    monkeypatch.setattr(Workspace, "submit", lambda *_, **__: None)
    with Workspace(tmp_path) as workspace:
        welcome(workspace)
        dataset = workspace.datasets()[0].id
        found = evaluation(workspace.city(dataset), *operations(workspace, dataset))
    assert found.verdict == "fell" and not found.moved
    assert found.area.change[1] < -OPERATION.prevented < found.area.change[2]
