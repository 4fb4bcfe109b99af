import time
from concurrent.futures import ThreadPoolExecutor

from crimeclock_workers.store.cache import Cache


def test_the_value_longest_unused_makes_room():
    cache = Cache(5, len)
    cache.put("a", "aa")
    cache.put("b", "bb")
    assert cache.get("a", lambda: "loaded") == "aa"
    cache.put("c", "cc")
    assert [cache.take(key) for key in "abc"] == ["aa", None, "cc"]


def test_a_value_larger_than_the_room_is_still_kept():
    cache = Cache(1, len)
    cache.put("a", "large")
    assert cache.take("a") == "large"


def test_viewers_who_ask_at_once_cause_one_load():
    cache, loads = Cache(1), []

    def load():
        loads.append(time.sleep(0.05))
        return "fit"

    with ThreadPoolExecutor(20) as viewers:
        assert set(viewers.map(lambda _: cache.get("a", load), range(20))) == {"fit"}
    assert len(loads) == 1
