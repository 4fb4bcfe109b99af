import pytest

from crimeclock.errors import InputError
from crimeclock_workers.store import errands
from crimeclock_workers.store.records import Health


def squares():
    return sum((yield [(pow, 2, 2), (pow, 3, 2)]))


def test_viewers_share_an_errand_and_the_server_does_it_when_the_last_worker_goes(workspace):
    workspace.report_health(Health(True, workers=1))
    errand = workspace.errands.ask("squares", squares)
    assert errand.active and workspace.errands.ask("squares", squares) is errand
    assert workspace.errands.for_workers() == [errand]
    workspace.report_health(Health(True, workers=0))
    assert workspace.errands.for_workers() == []
    assert errand.result() == 13
    assert workspace.errands.ask("squares", squares) is errand


def test_a_refusal_is_shown_and_later_tried_again(workspace, monkeypatch):
    def refuse():
        raise InputError("Not these.")

    with pytest.raises(InputError, match="Not these"):
        workspace.errands.ask("key", refuse).result()
    assert workspace.errands.ask("key", squares).error == "Not these."
    monkeypatch.setattr(errands, "_FAULT_LASTS", -1)
    assert workspace.errands.ask("key", squares).result() == 13


def test_a_flood_of_errands_is_refused(workspace):
    workspace.report_health(Health(True, workers=1))
    for number in range(errands.MOST_ACTIVE):
        workspace.errands.ask(str(number), squares)
    with pytest.raises(InputError, match="Try again in a minute"):
        workspace.errands.ask("one more", squares)
