import numpy as np
import pytest

from crimeclock.sampling.messages import pack, unpack
from crimeclock.street.calendar import steps
from crimeclock.street.calendar.engine import CalendarEngine
from tests.support.calendar import town_history, town_table


def learnt_after_warm_up(history, earlier):
    plan = CalendarEngine(history)
    plan.start_from(earlier)
    warm_up = plan.warm_up()
    task = unpack(pack(next(warm_up)[0]))
    with pytest.raises(StopIteration):
        warm_up.send([steps.start(task, np.random.default_rng(0), lambda: None), {}])
    return unpack(pack(plan.learnt()))


def test_an_update_keeps_the_guide_until_the_days_have_grown_by_a_tenth():
    history = town_history(town_table())
    first = learnt_after_warm_up(history.before(200), {})
    second = learnt_after_warm_up(history.before(214), first)
    assert second["days"] == 200 and np.array_equal(second["centre"], first["centre"])
    assert learnt_after_warm_up(history.before(228), second)["days"] == 228
