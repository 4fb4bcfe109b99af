import json

import pytest
import shapely

from crimeclock_frontend.cli.main import main
from tests.backend.operations.test_evaluate import AREA, DURING, HALF, INSIDE, TOWN

DATES = "--from", "2022-07-04", "--to", "2022-09-25"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("evaluate")
    rows = TOWN[~(INSIDE & DURING & HALF)].assign(
        district=lambda t: "D" + (t["lon"] // 0.02).astype(int).astype(str)
    )
    rows.assign(lon=rows["lon"] + 32.55, lat=rows["lat"] + 0.33).to_csv(
        folder / "town.csv", index=False
    )
    area = shapely.affinity.translate(AREA, 32.55, 0.33)
    (folder / "area.geojson").write_text(shapely.to_geojson(area))
    return folder


def run(capsys, folder, *arguments):
    with pytest.raises(SystemExit) as ended:
        main(["evaluate", str(folder / "town.csv"), *map(str, arguments)])
    return ended.value.code, *capsys.readouterr()


def test_it_prints_the_verdict_and_writes_a_page(capsys, folder):
    asked = "--area", folder / "area.geojson", *DATES
    code, out, _ = run(capsys, folder, *asked, "--json", "--out", folder / "page.html")
    found = json.loads(out)
    assert (code, found["verdict"]) == (0, "fell")
    assert found["area"]["observed"] == (INSIDE & DURING & ~HALF).sum() < found["area"]["low"]
    assert found["ring"]["low"] <= found["ring"]["observed"] <= found["ring"]["high"]
    assert found["headline"] in (folder / "page.html").read_text(encoding="utf-8")
    assert found["headline"] in run(capsys, folder, *asked, "--ring", 0)[1]


def test_a_district_can_be_asked_about_before_an_operation(capsys, folder):
    dates = "--from", "2023-03-01", "--to", "2023-03-28", "--out", folder / "plan.html"
    code, out, _ = run(capsys, folder, "--district", "D1", "--hours", "20-4", *dates)
    assert code == 0 and "Could show a fall of" in out


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ([], "--area FILE or --district"),
        (["--area", "nowhere.geojson"], "nowhere.geojson"),
        (["--area", "9,1,8,2"], "west must be below east"),
        (["--district", "D9"], "Choose from: D0"),
        (["--district", "D1", "--out", "page.pdf"], "in .html"),
    ],
)
def test_bad_input_names_its_remedy(capsys, folder, arguments, said):
    code, out, error = run(capsys, folder, *DATES, *arguments)
    assert (code, out) == (2, "") and said in error
