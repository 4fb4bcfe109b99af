import io
import tracemalloc

import pytest

from crimeclock import InputError
from crimeclock.incidents.formats import limits
from crimeclock.incidents.options import ReadOptions
from crimeclock_frontend.pages.data import settings, uploads
from tests.support.exports import as_csv, assert_read, cells, made_up
from tests.support.product import wait_until


@pytest.fixture
def held(tmp_path):
    return uploads.Uploads(tmp_path / "uploads")


def test_an_upload_is_streamed(held):
    stream = io.BytesIO(bytes(30 * 10**6))
    tracemalloc.start()
    token = held.receive(stream, "large.csv", None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert held.get(token).path.stat().st_size == 30 * 10**6
    assert peak < 10 * 10**6


@pytest.mark.parametrize("announced", [None, 101])
def test_a_file_over_the_limit_leaves_nothing(held, tmp_path, monkeypatch, announced):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="over the limit"):
        held.receive(io.BytesIO(bytes(101)), "large.csv", announced)
    assert not list(tmp_path.glob("uploads/*"))


def test_an_idle_upload_is_deleted(held, tmp_path, monkeypatch):
    monkeypatch.setattr(uploads, "IDLE_SECONDS", 0.01)
    token = held.receive(io.BytesIO(b"names"), "a.csv", 5)
    wait_until(lambda: not list(tmp_path.glob("uploads/*")), "the upload to expire")
    with pytest.raises(InputError, match="is gone"):
        held.get(token)


def test_a_new_choice_withdraws_those_it_replaces():
    options = ReadOptions(columns={"date": "A", "time": "B", "id": "C"})
    assert settings.with_role(options, "datetime", "D").columns == {"id": "C", "datetime": "D"}
    assert settings.with_role(options, "id", None).columns == {"date": "A", "time": "B", "id": ""}


def test_files_dropped_together_are_read_as_one_and_deleted_together(held, tmp_path):
    rows, token = sorted(made_up(), key=lambda row: row.time), ""
    for name, part in (("a.csv", rows[:80]), ("b.csv", rows[50:])):
        token = held.receive(io.BytesIO(as_csv(cells(part)).encode()), name, None, token)
    assert held.get(token).title == "a.csv and 1 more file"
    assert_read(held.get(token).outcome(), rows)
    held.discard(token)
    assert not list(tmp_path.glob("uploads/*"))
