import pytest

from crimeclock.errors import InputError
from crimeclock_workers.store import calculations
from crimeclock_workers.store.records import Health


def squares():
    return sum((yield [(pow, 2, 2), (pow, 3, 2)]))


def test_viewers_share_a_calculation_and_the_server_does_it_when_the_last_worker_goes(workspace):
    workspace.report_health(Health(True, workers=1))
    calculation = workspace.calculations.ask("squares", squares)
    assert calculation.active and workspace.calculations.ask("squares", squares) is calculation
    assert workspace.calculations.for_workers() == [calculation]
    workspace.report_health(Health(True, workers=0))
    workspace.calculations.take_back_if_no_worker()
    assert workspace.queue.active() == []
    assert calculation.result() == 13
    assert workspace.calculations.ask("squares", squares) is calculation


def test_a_refusal_is_shown_and_later_tried_again(workspace, monkeypatch):
    def refuse():
        raise InputError("Not these.")

    with pytest.raises(InputError, match="Not these"):
        workspace.calculations.ask("key", refuse).result()
    assert workspace.calculations.ask("key", squares).error == "Not these."
    monkeypatch.setattr(calculations, "_FAULT_LASTS", -1)
    assert workspace.calculations.ask("key", squares).result() == 13


def test_a_flood_of_calculations_is_refused(workspace):
    workspace.report_health(Health(True, workers=1))
    for number in range(calculations.MOST_ACTIVE):
        workspace.calculations.ask(str(number), squares)
    with pytest.raises(InputError, match="Try again in a minute"):
        workspace.calculations.ask("one more", squares)
