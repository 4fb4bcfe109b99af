import random

import crimeclock
from crimeclock.incidents.joining.join import join
from tests.support.exports import PLAIN, made_up, write_csv
from tests.support.leaks import leaks

HOUSES, UNIT = (74517, 86213, 91237, 63841), 58319
STYLES = ("{} Oak St Apt {}", "Lindenweg {} #{}", "{1}/{0} Elm Ave", "Calle Mayor, {}, piso {}")


def address(row):
    return STYLES[row.number % 4].format(HOUSES[row.number % 4], UNIT)


def test_no_house_number_of_the_source_is_in_a_workspace_or_its_fits(workspace, tmp_path):
    rows, rng = sorted(made_up(600), key=lambda row: row.time), random.Random(0)
    layout = PLAIN | {
        # Spoilt cells become examples in the report, and a heaped point is named in it.
        "Date": lambda row: address(row) if rng.random() < 0.02 else f"{row.time:%F %R}",
        "Longitude": lambda row: (
            address(row) if rng.random() < 0.02 else row.lon * (row.number % 8 > 0) or -87.7
        ),
        "Latitude": lambda row: row.lat if row.number % 8 else 41.8,
        "Address": address,
        "Victim Address": address,
        "Remark": lambda row: (
            f"seen at {HOUSES[0]} Oak St"
            if row.number % 9 == 0
            else f"Code {'ABCDEFGHIJKLM'[row.number % 13]}"
        ),
        "Narrative": lambda row: f"Call {row.number} from number {HOUSES[1]}",
        "House No": lambda row: HOUSES[row.number % 4],
        "Field 7": lambda row: f"{HOUSES[row.number % 4]} MISSION",
        "Field 8": lambda row: f"Apt {UNIT}" if row.number % 2 else "Lobby",
        "Field 9": lambda row: HOUSES[row.number % 4],
    }
    (source := tmp_path / "source").mkdir()
    files = [write_csv(source / f"{at}.csv", rows[at : at + 400], layout) for at in (0, 200)]
    assert len(leaks(source, *HOUSES, UNIT)) == 10
    old, new = (crimeclock.read_incidents(f, keep=["Narrative", "Victim Address"]) for f in files)
    assert old.report.dropped and old.report.suspicious_points and "Remark" in old.coded
    dataset = workspace.add_version(workspace.add_dataset(old), both := join(old, new))
    fit = crimeclock.fit(both, model="nhpp", workers=1, max_rounds=1)
    workspace.add_fit(dataset.id, fit)
    assert leaks(workspace.root, 74500)  # the search does see the names
    assert not leaks(workspace.root, *HOUSES, UNIT)
    assert both.has_cases and not leaks(workspace.root, *set(both.table["case"]))
