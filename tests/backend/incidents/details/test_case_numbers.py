from dataclasses import replace

from crimeclock.incidents import Incidents
from crimeclock.incidents.joining.join import join
from tests.support.exports import made_up

ROWS = made_up(200)
NUMBERED = {"Case Number": "0{r.number}-A"}


def test_case_numbers_are_stored_as_written(read, tmp_path):
    incidents = read(ROWS, NUMBERED)
    incidents.save(tmp_path / "saved.parquet")
    loaded = Incidents.load(tmp_path / "saved.parquet")
    assert loaded.table["case"].tolist() == [f"0{row.number}-A" for row in ROWS]
    assert loaded.detail_digest == incidents.detail_digest
    assert str(ROWS[0].number) not in incidents.report.model_dump_json()


def test_a_blank_or_rounded_number_names_no_case(read):
    odd = {ROWS[0].number: "N/A", ROWS[1].number: "2.02E+11"}
    numbers = {"Case Number": lambda row: odd.get(row.number, f"{row.number}.0")}
    cases = read(ROWS, NUMBERED | numbers).table["case"].tolist()
    assert cases[:3] == ["", "", str(ROWS[2].number)]


def test_omitted_numbers_are_gained_when_the_file_is_added_again(read):
    without = read(ROWS, NUMBERED, omit="Case Number")
    assert not without.has_cases
    corrected = [replace(ROWS[0], offence="Arson"), *ROWS[1:]]
    joined = join(without, read(corrected, NUMBERED))
    assert joined.table["case"].tolist() == [f"0{row.number}-A" for row in ROWS]
    assert (joined.report.files[-1].by_id, joined.report.files[-1].corrected) == (True, 1)
    assert "Case Number" not in joined.report.unstored
