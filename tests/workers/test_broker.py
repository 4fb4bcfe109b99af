import itertools
import ssl
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

import crimeclock_workers.broker
from crimeclock import files
from crimeclock.errors import InputError
from crimeclock_workers.broker import folder_url, open_broker
from crimeclock_workers.broker.base import Shelf


@pytest.mark.parametrize(
    "url",
    [
        "localhost:6379",
        "amqp://guest:secret@localhost",
        "redis://",
        "redis://:secret/x@localhost",
        "redis://:secret@localhost:port",
        "redis://:secret@localhost/first",
        "filesystem://",
    ],
)
def test_an_unreadable_address_is_explained_without_repeating_it(url):
    with pytest.raises(InputError, match="redis://:PASSWORD@HOST:PORT") as refusal:
        open_broker(url)
    assert "secret" not in str(refusal.value)


def test_a_folder_with_an_awkward_name_holds_the_queue(tmp_path):
    folder = tmp_path / "50% of #1 é"
    broker = open_broker(folder_url(folder))
    assert broker.put_first(Shelf.CLAIMS, "ticket", b"a")
    assert not broker.put_first(Shelf.CLAIMS, "ticket", b"b")
    assert (folder / "claims" / "ticket").read_bytes() == b"a"


def test_a_file_cannot_hold_the_queue(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot hold the queue"):
        open_broker(folder_url(tmp_path / "file")).check()


def test_celery_takes_only_json_and_ignores_another_projects_broker(monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", "memory://")
    celery = open_broker("redis://localhost:1").celery
    assert celery.conf.accept_content == ["json"]
    assert celery.connection_for_read().port == celery.connection_for_write().port == 1


def test_celery_checks_the_certificate_of_a_tls_broker():
    connection = open_broker("rediss://localhost:1").celery.connection_for_read()
    assert connection.ssl["ssl_cert_reqs"] == ssl.CERT_REQUIRED


def test_a_timeout_in_the_address_reaches_celery_as_a_number():
    connection = open_broker("redis://localhost:1/0?socket_timeout=5").celery.connection_for_read()
    assert connection.transport_options["socket_timeout"] == 5


@pytest.mark.parametrize(
    "setting", ["socket_timeout=soon", "socket_timeout=0", "protocol=3", "ssl_ca_certs=a", "secret"]
)
def test_a_setting_that_would_crash_a_worker_is_refused_at_once(setting):
    with pytest.raises(InputError, match="socket_timeout") as refusal:
        open_broker(f"redis://localhost:1/0?{setting}")
    assert "secret" not in str(refusal.value)


def test_on_windows_a_file_that_is_being_replaced_pauses_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "LOCKS_OPEN_FILES", True)
    broker, turns = open_broker(folder_url(tmp_path)), itertools.cycle([True] * 3 + [False])
    for name in ("open", "replace"):
        real = getattr(Path, name)

        def busy(*arguments, real=real, **options):
            if arguments[1:] != ("wb",) and next(turns):
                raise PermissionError
            return real(*arguments, **options)

        monkeypatch.setattr(Path, name, busy)
    broker.put(Shelf.WORKERS, "one", b"beat")
    assert broker.get(Shelf.WORKERS, "one") == b"beat"
    assert broker.put_first(Shelf.CLAIMS, "ticket", b"one")


def test_on_windows_a_network_drive_holds_the_queue(monkeypatch):
    share = PureWindowsPath(r"\\files\Crime analysis\queue")
    monkeypatch.setattr(crimeclock_workers.broker, "os", SimpleNamespace(name="nt"))
    url = folder_url(SimpleNamespace(resolve=lambda: share))
    assert PureWindowsPath(open_broker(url).address) == share
