from datetime import UTC, timedelta
from zoneinfo import ZoneInfo

import pytest

from crimeclock.incidents import Incidents
from crimeclock.incidents.incidents import DELAY
from crimeclock.incidents.joining.join import join
from tests.support.exports import made_up

ROWS = made_up(300)
DELAYS = [(row.reported.date() - row.time.date()).days for row in ROWS]
REPORTED = {"Date Reported": "{r.reported:%Y-%m-%d %H:%M}"}


def in_utc(row):
    return row.reported.replace(tzinfo=ZoneInfo(row.zone)).astimezone(UTC).isoformat()


@pytest.mark.parametrize(
    "column",
    [
        REPORTED,
        {"RPT_DT": "{r.reported:%m/%d/%Y}"},
        {"Date Rptd": "{r.reported:%m/%d/%Y} 12:00:00 AM"},
        {"report_date": "{r.reported:%Y-%m-%d}T00:00:00Z"},
        {"report_datetime": in_utc},
        {"Fecha de denuncia": "{r.reported:%d/%m/%Y}"},
    ],
    ids=lambda column: next(iter(column)),
)
def test_delays_are_the_days_between_the_two_dates(read, column):
    found, plain = read(ROWS, column), read(ROWS)
    assert found.table[DELAY].tolist() == DELAYS and found.digest == plain.digest
    assert sum(repr(next(iter(column))) in note for note in found.report.notes if "allow" in note)


def test_a_blank_or_earlier_report_date_is_unknown_and_costs_no_row(read):
    odd = {ROWS[0]: "", ROWS[1]: "pending", ROWS[2]: "2001-01-01"}
    found = read(ROWS, {"Date Reported": lambda row: odd.get(row, f"{row.reported:%Y-%m-%d}")})
    assert found.table[DELAY].tolist() == [-1, -1, -1, *DELAYS[3:]]


@pytest.mark.parametrize(
    "changes, options",
    [
        ({"Updated On": "{r.reported:%Y-%m-%d}"}, {}),
        ({"Report Created": "2023-12-01"}, {}),
        ({"Report Month": "{r.reported:%Y-%m}-01"}, {}),
        ({"Reported": lambda r: f"{r.time - timedelta(r.number % 3):%Y-%m-%d}"}, {}),
        ({"Reported": lambda r: r.reported.strftime(("%d/%m/%Y", "%m/%d/%Y")[r.number % 2])}, {}),
        (REPORTED, {"omit": ["Date Reported"]}),
        (REPORTED, {"columns": {"datetime": "Date Reported"}}),
    ],
    ids=["edited", "one batch", "by month", "before", "mixed orders", "omitted", "dated by it"],
)
def test_other_dates_give_none(read, changes, options):
    found = read(ROWS, changes, **options)
    assert DELAY not in found.table and len(found) == len(ROWS)


def test_they_outlast_saving_and_a_newer_export_that_lacks_them(read, tmp_path):
    rows = sorted(ROWS, key=lambda row: row.time)
    older = read(rows[:200], REPORTED)
    join(older, read(rows[150:])).save(tmp_path / "joined.parquet")
    joined = Incidents.load(tmp_path / "joined.parquet").table[DELAY].tolist()
    assert joined == older.table[DELAY].tolist() + [-1] * 100
    newer = join(read(rows[:200]), read(rows[150:], REPORTED)).table[DELAY]
    assert (newer >= 0).tolist() == [False] * 150 + [True] * 150
