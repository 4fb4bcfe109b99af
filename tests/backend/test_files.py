import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from crimeclock import files
from crimeclock.errors import InputError
from crimeclock.files import check_writable, expand_wildcards, write_atomically


@pytest.fixture
def old(tmp_path):
    (path := tmp_path / "plan.csv").write_bytes(b"old")
    return path


def refusing(monkeypatch, owner, name, error, times=float("inf")):
    real, calls = getattr(owner, name), []

    def refuse(*arguments, **options):
        calls.append(None)
        if len(calls) <= times:
            raise error
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, refuse)


def test_a_full_disk_is_named_and_leaves_the_old_file_alone(old, monkeypatch):
    refusing(monkeypatch, os, "fsync", OSError(errno.ENOSPC, "No space"))
    with pytest.raises(InputError, match=r"disk is too full for .*plan\.csv"):
        write_atomically(old, b"new")
    assert list(old.parent.iterdir()) == [old] and old.read_bytes() == b"old"


def test_on_windows_a_passing_reader_is_waited_for_and_excel_is_named(old, monkeypatch):
    monkeypatch.setattr(files, "LOCKS_OPEN_FILES", True)
    refusing(monkeypatch, Path, "replace", PermissionError(errno.EACCES, "Denied"), times=3)
    write_atomically(old, b"n", b"ew")
    assert old.read_bytes() == b"new"

    monkeypatch.setattr(files, "_PATIENCE", 0)
    refusing(monkeypatch, Path, "open", PermissionError(errno.EACCES, "Denied"))
    with pytest.raises(InputError, match="open in another program, such as Excel"):
        check_writable(old)


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_a_killed_write_leaves_nothing_for_longer_than_the_next_write(old, stop):
    script = f"""
import os, sys
from pathlib import Path
from crimeclock.files import write_atomically
from crimeclock_frontend.cli import main
os.fsync = lambda _: os.kill(os.getpid(), {int(stop)})
main.build_app = lambda _: lambda *_, **__: write_atomically(Path(sys.argv[1]), b"new")
main.main()
"""
    assert subprocess.run([sys.executable, "-c", script, old]).returncode
    assert len(list(old.parent.iterdir())) == (1 if stop == signal.SIGTERM else 2)
    write_atomically(other := old.with_name("other"), b"")
    assert set(old.parent.iterdir()) == {old, other} and old.read_bytes() == b"old"


def test_a_write_that_is_under_way_is_not_cleared(old, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: files.clear_partials(old.parent))
    write_atomically(old, b"new")
    assert old.read_bytes() == b"new"


def test_wildcards_are_expanded_and_brackets_are_only_letters(tmp_path):
    (folder := tmp_path / "exports [2012]").mkdir()
    for name in ("b.csv", "a.csv", "a.txt", "what?.txt", "whats.txt"):
        (folder / name).touch()
    given = [folder / "*.csv", folder / "what?.txt", folder / "missing.csv"]
    names = [path.name for path in expand_wildcards(given)]
    assert names == ["a.csv", "b.csv", "what?.txt", "missing.csv"]
    with pytest.raises(InputError, match="No file matches"):
        expand_wildcards([folder / "*.xlsx"])
