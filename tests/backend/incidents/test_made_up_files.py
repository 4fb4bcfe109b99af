"""Each made-up file with one fault of a real export is read as its folder's expected.json says."""

import json
import re

import numpy as np
import pytest

from crimeclock import FitSpec, InputError, read_incidents
from crimeclock.city.city import City
from crimeclock.city.query import Query
from crimeclock.fitting.build import build_study

EQUAL = {"rows", "kept", "by_hour", "period", "repeated_ids", "coded_columns"}
CHECKED = EQUAL | {
    *("note", "options", "files", "median", "columns", "not_columns", "category", "untimed"),
    *("warns", "says", "never_says", "or_says", "without_options", "also_runs"),
    *("events", "per_day", "weekly_by_present_border"),
}


@pytest.mark.parametrize(("folder", "least"), [("trouble", 19), ("misread", 13), ("records", 14)])
def test_every_file_matches(real_data, folder, least, subtests):
    cases = json.loads((real_data / folder / "expected.json").read_text(encoding="utf-8"))
    assert len(cases) >= least
    for name, expected in cases.items():
        with subtests.test(name):
            assert expected.keys() <= CHECKED
            check([real_data / folder / each for each in expected.get("files", [name])], expected)


def read(paths, arguments):
    """The incidents, if there was no question, and what the user was warned of or asked."""
    names = [flag.removeprefix("--").replace("-", "_") for flag in arguments[::2]]
    try:
        found = read_incidents(paths, **dict(zip(names, [*arguments[1::2], True], strict=False)))
    except InputError as question:
        return None, str(question)
    return found, " ".join(found.warnings)


def check(paths, expected):
    options = expected.get("options", [])
    incidents, said = read(paths, options)
    for key in expected.keys() & {"warns", "says"}:
        assert re.search(expected[key], said)
    if "never_says" in expected:
        assert not re.search(expected["never_says"], said)
    if incidents is None:
        assert expected.keys() <= {"note", "options", "says"}, said
        return
    check_reading(incidents, expected)
    if expected.keys() & {"events", "per_day", "weekly_by_present_border"}:
        check_counts(incidents, expected)
    if "without_options" in expected:
        assert re.search(expected["without_options"], read(paths, [])[1])
    if "also_runs" in expected:
        assert len(read(paths, options + expected["also_runs"])[0]) == len(incidents)


def check_reading(incidents, expected):
    found = incidents.summary()
    for key in expected.keys() & EQUAL:
        assert found[key] == expected[key]
    if "median" in expected:
        np.testing.assert_allclose(found["median"], expected["median"], rtol=0, atol=2e-5)
    for role, name in expected.get("columns", {}).items():
        assert found["columns"].get(role) == name
    for role, name in expected.get("not_columns", {}).items():
        assert found["columns"].get(role) != name
    if "category" in expected:
        assert expected["category"] in found["categories"]
    assert incidents.has_times != expected.get("untimed", False)


def check_counts(incidents, expected):
    city = City(incidents)
    study = build_study(city, FitSpec())
    if "events" in expected:
        assert study.events == expected["events"]
    if "per_day" in expected:
        daily = 24 * study.events / study.exposure.sum()
        assert daily == pytest.approx(expected["per_day"], rel=0.03)
    for name, weekly in expected.get("weekly_by_present_border", {}).items():
        count = city.count(Query(area=city.district([name])))
        assert 7 * count / incidents.days_covered == pytest.approx(weekly, rel=0.05)
