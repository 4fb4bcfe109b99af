import pytest

from crimeclock import InputError, read_incidents
from tests.support.exports import made_up

ROWS = made_up(240)
STREETS = [
    f"{name} {kind}" for name in ("OAK", "ELM", "ASH", "FIR", "YEW") for kind in ("ST", "AVE")
]


def among(*values):
    return lambda row: values[row.number % len(values)]


def address(row):
    return f"{1017 + row.number % 29 * 100} {STREETS[row.number % 10]}"


DECOYS = {
    "Location Description": among("STREET", "ALLEY", "PARKING LOT", "APARTMENT"),
    "Road Type": among("One way street", "Dual carriageway", "Slip road"),
    "Victim Address": lambda row: f"{row.number % 977} {STREETS[row.number % 7]}",
    "City": among("St Louis", "St Charles"),
}


@pytest.mark.parametrize("name", ["Address", "Location", "col_7", "Tatort"])
def test_the_street_column_is_found_by_its_values(read, name):
    incidents = read(ROWS, DECOYS | {name: address})
    assert incidents.report.columns["place"] == name
    assert "cross_street" not in incidents.report.columns
    assert incidents.table["place"][0] == f"{address(ROWS[0])[:2]}00 block of Oak Ave"
    assert "place" not in read(ROWS, DECOYS).report.columns


def test_two_street_columns_name_a_crossing_unless_told_otherwise(read):
    layout = {
        "CROSS STREET NAME": among("1ST AVE", "2ND AVE", ""),
        "ON STREET NAME": among(*STREETS),
    }
    assert {"Oak St & 1st Ave", "Oak St"} < set(read(ROWS, layout).table["place"])
    assert len(set(read(ROWS, layout, columns={"cross_street": ""}).table["place"])) == 10
    assert not read(ROWS, layout, columns={"place": ""}).has_places


OTHERS = {
    "Premises": among("HOUSE", "SHOP", "", "NONE", "=1+1"),
    "Weapon Code": among(101, 102, 400),
    "Narrative": lambda row: f"Caller number {row.number} saw it at {address(row)}",
    "Vict Age": among(19, 25, 40),
    "Column X": among("M", "F"),
    "Reported By": among("SMITH, J", "JONES, K"),
    "Street No": among(4417, 4419, 17),
    "Loss": among(17, 250, 4417),
    "Weekday": "{r.time:%A}",
    "Agency": "Police",
}


def test_only_columns_of_repeated_codes_are_stored(read):
    incidents = read(ROWS, OTHERS)
    assert incidents.coded == ["Premises", "Weapon Code"]
    assert incidents.table["code:Premises"].tolist() == list(map(OTHERS["Premises"], ROWS))
    assert incidents.report.unstored == {
        "Narrative": "addresses",
        "Vict Age": "about people",
        "Column X": "about people",
        "Reported By": "about people",
        "Street No": "house or unit numbers",
        "Loss": "plain numbers",
        "Weekday": "dates or times",
        "Agency": "one value only",
    }


def test_a_ticked_column_is_stored_but_never_with_house_numbers(read, tmp_path):
    incidents = read(ROWS, OTHERS, keep=["narrative", "Vict Age"], omit="Premises")
    assert incidents.coded == ["Weapon Code", "Narrative", "Vict Age"]
    assert incidents.table["code:Narrative"][0] == "Caller number … saw it at … OAK AVE"
    with pytest.raises(InputError, match="never stored"):
        read(ROWS, OTHERS, keep=["Street No"])
    incidents.save(tmp_path / "saved.parquet")
    assert read_incidents(tmp_path / "saved.parquet").table.equals(incidents.table)
