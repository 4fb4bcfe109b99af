import pytest

from crimeclock.sampling.rounds import Batch
from crimeclock_workers.jobs import checkpoints
from crimeclock_workers.release import sampler_digest

BATCH = Batch(3, [b"first task", b"second task"])


@pytest.fixture
def kept(tmp_path):
    kept = checkpoints.Checkpoints(tmp_path)
    kept.keep(BATCH, 1, b"result")
    assert kept.of(BATCH) == {1: b"result"}
    return kept


def test_a_result_does_not_answer_another_task(kept):
    assert kept.of(Batch(3, [b"first task", b"retuned task"])) == {}


def test_a_result_of_another_sampler_is_not_used(kept, monkeypatch):
    monkeypatch.setattr(checkpoints, "this_release", lambda: "0.1.0+other")
    assert kept.of(BATCH) == {}


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-1], lambda b: b[:-1] + b"?"])
def test_a_damaged_result_is_not_used(kept, tmp_path, damage):
    (path,) = tmp_path.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert kept.of(BATCH) == {}


def test_the_release_follows_the_sampler_but_not_line_endings_or_other_code(tmp_path):
    source = tmp_path / "sampling" / "lgcp" / "steps.py"
    source.parent.mkdir(parents=True)
    source.write_bytes(b"STEP = 1\n")
    before = sampler_digest(tmp_path)
    source.write_bytes(b"STEP = 1\r\n")
    (tmp_path / "errors.py").write_text("# reworded")
    assert sampler_digest(tmp_path) == before
    source.write_bytes(b"STEP = 2\n")
    assert sampler_digest(tmp_path) != before
