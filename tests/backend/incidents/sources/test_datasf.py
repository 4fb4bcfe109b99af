import os
import socket
import time
from dataclasses import replace
from datetime import date, datetime
from unittest.mock import Mock

import pytest
import urllib3

from crimeclock import InputError, read_incidents
from crimeclock.incidents import Incidents
from crimeclock.incidents.sources import datasf, socrata
from tests.support.socrata import (
    NEW,
    OLD,
    ROWS_A_YEAR,
    SUPPLEMENTS_A_YEAR,
    UNPLACED_A_YEAR,
    portal,
    settings_for,
)


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(urllib3.util.retry, "time", Mock(wraps=time, sleep=taken.append))
    return taken


@pytest.fixture
def service(monkeypatch, tmp_path, pauses):
    with portal() as server:
        for name, value in settings_for(server.url, tmp_path).items():
            monkeypatch.setenv(name, value)
        monkeypatch.setattr(datasf, "HOSTS", (server.url,))
        monkeypatch.setattr(socrata, "PAGE_ROWS", 500)
        yield server


@pytest.fixture
def closed_port():
    """Ours, and not listening."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{reserved.getsockname()[1]}"


def assert_whole(download, year):
    incidents = read_incidents(download.path)
    assert incidents.report.rows == ROWS_A_YEAR
    assert (len(incidents), len(incidents.placed)) == (ROWS_A_YEAR, ROWS_A_YEAR - UNPLACED_A_YEAR)
    assert incidents.report.repeated_ids == (SUPPLEMENTS_A_YEAR if year >= 2018 else 0)
    assert not any("supplement" in warning for warning in incidents.report.warnings)
    assert incidents.period == (date(year, 1, 1), date(year, 12, 31))
    assert incidents.report.columns.keys() >= {"category", "id", "district"}


@pytest.mark.parametrize(("year", "resource"), [(2012, OLD), (2018, NEW)])
def test_each_layout_comes_whole_with_its_streets(service, year, resource):
    shares = []
    download = datasf.download_year(year, progress=lambda _, share: shares.append(share))
    assert_whole(download, year)
    assert {path for path, *_ in service.requests} == {f"/resource/{resource}.json"}
    assert download.path.read_text().count("MADE-UP") == ROWS_A_YEAR
    assert "resolution" not in download.path.read_text()
    assert shares == [0, 500 / ROWS_A_YEAR, 1000 / ROWS_A_YEAR, 1]


def test_the_newer_layout_comes_with_its_delays_and_is_dated_by_the_incident(service):
    incidents = read_incidents(datasf.download_year(2018).path)
    assert set(incidents.table["days_to_report"]) == {0, 1, 2}
    assert incidents.period == (date(2018, 1, 1), date(2018, 12, 31))


def test_short_pages_and_a_refused_count_lose_nothing(service):
    service.largest_page, service.mishaps = 170, [400]
    assert_whole(datasf.download_year(2012), 2012)


def test_mishaps_are_retried(service, pauses):
    service.mishaps = ["hang up", None, 429, 202, None, 503, "cut", "hang up"]
    assert_whole(datasf.download_year(2012), 2012)
    assert pauses == [7, 2]  # as asked, then doubling; a first mishap is retried at once


def test_a_move_is_followed_with_the_token(service, monkeypatch):
    monkeypatch.setenv("CRIMECLOCK_DATASF_TOKEN", "made-up")
    with portal() as new_home:
        service.moved_to = new_home.url
        assert_whole(datasf.download_year(2019), 2019)
    assert {headers["X-App-Token"] for *_, headers in new_home.requests} == {"made-up"}


def test_the_second_host_stands_in_for_the_first(service, closed_port, monkeypatch):
    monkeypatch.setattr(datasf, "HOSTS", (closed_port, service.url))
    monkeypatch.delenv("CRIMECLOCK_DATASF_URL")
    assert_whole(datasf.download_year(2012), 2012)


@pytest.mark.parametrize("refusal", [403, 404, 410, "page", 503])
def test_the_second_host_stands_in_for_one_that_refuses(service, monkeypatch, refusal):
    monkeypatch.delenv("CRIMECLOCK_DATASF_URL")
    with portal() as first:
        first.mishaps = [refusal] * 99
        monkeypatch.setattr(datasf, "HOSTS", (first.url, service.url))
        assert_whole(datasf.download_year(2019), 2019)
        assert {query["$select"] for _, query, _ in first.requests} == {"count(*)"}
        service.mishaps = [404] * 99
        with pytest.raises(InputError, match=first.url):
            datasf.download_year(2018)


def test_a_copy_that_counts_supplements_is_renewed_or_flagged(
    service, closed_port, monkeypatch, tmp_path
):
    monkeypatch.delenv("CRIMECLOCK_DATASF_URL")
    with monkeypatch.context() as earlier:
        fields = (
            "incident_id,incident_category,incident_datetime,longitude,latitude,police_district"
        )
        earlier.setattr(datasf, "_SINCE_2018", replace(datasf._SINCE_2018, fields=fields))
        earlier.setattr(datasf, "_CACHE_VERSION", 1)
        datasf.download_year(2019)
    with monkeypatch.context() as offline:
        offline.setattr(datasf, "HOSTS", (closed_port,))
        faulty = read_incidents(datasf.download_year(2019).path)
    assert "supplement" in faulty.report.warnings[0]
    renewed = datasf.download_year(2019)
    assert not renewed.cached
    assert_whole(renewed, 2019)

    unwarned = replace(faulty, report=faulty.report.model_copy(update={"warnings": ()}))
    for stored in (unwarned, faulty):
        stored.save(tmp_path / "stored.parquet")
        loaded = Incidents.load(tmp_path / "stored.parquet")
        assert loaded.digest == faulty.digest
        assert sum("supplement" in warning for warning in loaded.report.warnings) == 1


def test_a_settled_year_is_cached_for_good_and_a_running_one_for_a_day(service):
    this_year = date.today().year
    for year, saved, cached in ((2012, 2014, True), (this_year, this_year - 1, False)):
        path = datasf.download_year(year).path
        assert datasf.download_year(year).cached
        os.utime(path, (0, datetime(saved, 6, 1).timestamp()))
        asked = len(service.requests)
        assert datasf.download_year(year).cached == cached == (len(service.requests) == asked)
    assert not datasf.download_year(2012, refresh=True).cached


@pytest.mark.parametrize(
    ("trouble", "message"),
    [
        ({"mishaps": [None, None, *[429] * 7]}, "app token"),
        ({"mishaps": [None, None, 404]}, "status 404"),
        ({"mishaps": ["page", "page"]}, "web page"),
        ({"overcount": 5}, "announced 1,205 rows"),
    ],
)
def test_a_failure_leaves_the_earlier_copy(service, trouble, message):
    path = datasf.download_year(2012).path
    before = path.read_bytes()
    vars(service).update(trouble)
    with pytest.raises(InputError, match=message):
        datasf.download_year(2012, refresh=True)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [before]


def test_offline_says_so_at_once_or_uses_an_old_copy(service, closed_port, monkeypatch, pauses):
    monkeypatch.delenv("CRIMECLOCK_DATASF_URL")
    os.utime(datasf.download_year(2012).path, (0, datetime(2012, 6, 1).timestamp()))
    monkeypatch.setattr(datasf, "HOSTS", (closed_port,))
    assert "copy of 2012-06-01" in datasf.download_year(2012).warning
    with pytest.raises(InputError, match=r"offline.*--data FILE"):
        datasf.download_year(2011)
    assert not pauses


@pytest.mark.parametrize(("year", "message"), [(2002, "from 2003"), (2005, "no incidents")])
def test_a_year_without_data(service, year, message):
    with pytest.raises(InputError, match=message):
        datasf.download_year(year)
