import time
from concurrent.futures import ThreadPoolExecutor

from crimeclock_workers.store.recent import Recent


def test_the_value_longest_unused_makes_room():
    recent = Recent(5, len)
    recent.put("a", "aa")
    recent.put("b", "bb")
    assert recent.get("a", lambda: "loaded") == "aa"
    recent.put("c", "cc")
    assert [recent.take(key) for key in "abc"] == ["aa", None, "cc"]


def test_a_value_larger_than_the_room_is_still_kept():
    recent = Recent(1, len)
    recent.put("a", "large")
    assert recent.take("a") == "large"


def test_viewers_who_ask_at_once_cause_one_load():
    recent, loads = Recent(1), []

    def load():
        loads.append(time.sleep(0.05))
        return "fit"

    with ThreadPoolExecutor(20) as viewers:
        assert set(viewers.map(lambda _: recent.get("a", load), range(20))) == {"fit"}
    assert len(loads) == 1
