import pytest

from crimeclock.errors import InputError
from crimeclock_frontend.server import listening


def test_a_busy_usual_port_gives_way_but_a_chosen_one_is_reported(monkeypatch):
    with listening.listen("127.0.0.1", 0) as taken:
        port = taken.getsockname()[1]
        monkeypatch.setattr(listening, "USUAL_PORT", port)
        with listening.listen("127.0.0.1", None) as other:
            assert other.getsockname()[1] > port
        with pytest.raises(InputError, match=f"Port {port} is in use"):
            listening.listen("127.0.0.1", port)
