"""Each made-up file with one fault of a real export is read as its expected.json says."""

import json
import re

import numpy as np
import pytest

from crimeclock import read_incidents


def read(path, arguments):
    names = [flag.removeprefix("--").replace("-", "_") for flag in arguments[::2]]
    return read_incidents(path, **dict(zip(names, [*arguments[1::2], True], strict=False)))


@pytest.fixture(scope="module")
def cases(real_data):
    return json.loads((real_data / "trouble/expected.json").read_text())


def test_every_file_matches(real_data, cases, subtests):
    assert len(cases) >= 19
    for name, expected in cases.items():
        with subtests.test(name):
            check(real_data / "trouble" / name, expected)


def check(path, expected):
    found = read(path, expected["options"]).summary()
    for key in expected.keys() & {"rows", "kept", "by_hour", "period", "repeated_ids"}:
        assert found[key] == expected[key]
    np.testing.assert_allclose(found["median"], expected["median"], rtol=0, atol=2e-5)
    for role, name in expected.get("columns", {}).items():
        assert found["columns"].get(role) == name
    if "category" in expected:
        assert expected["category"] in found["categories"]
    if "warns" in expected:
        assert re.search(expected["warns"], " ".join(found["warnings"]))
    if "without_options" in expected:
        assert re.search(expected["without_options"], " ".join(read(path, []).report.warnings))
    if "also_runs" in expected:
        other = read(path, expected["options"] + expected["also_runs"])
        assert len(other) == found["kept"]
        assert other.by_hour == found["by_hour"]
