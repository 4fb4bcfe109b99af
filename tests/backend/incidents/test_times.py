from dataclasses import replace
from datetime import datetime, timedelta

import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crimeclock import FitSpec, InputError
from crimeclock.fitting.build import build_study
from crimeclock.incidents.reporting.questions import Question
from crimeclock.incidents.times.clocks import seconds_of
from crimeclock.incidents.times.dates import days_in_order
from crimeclock.incidents.times.stamps import read_stamps
from tests.support.exports import assert_read, made_up

ROWS = made_up()
EXCEL_ORIGIN = datetime(1899, 12, 30)
FORMATS = {
    "%Y-%m-%dT%H:%M:%S.%f": "ymd",
    "%Y/%m/%d %I:%M:%S %p": "ymd",
    "%Y%m%dT%H%M%S": "ymd",
    "%Y年%m月%d日 %H時%M分%S秒": "ymd",
    "%m/%d/%Y %I:%M:%S %p": "mdy",
    "%m/%d/%y %H:%M:%S": "mdy",
    "%d.%m.%Y, %H.%M.%S": "dmy",
    "%H:%M:%S %d-%m-%Y": "dmy",
    "%d%b%Y:%H:%M:%S": "dmy",
    "%d-%b-%y %I.%M.%S.000000 %p": "dmy",
    "%A, %B %d, %Y at %I:%M:%S%p": "mdy",
    "%a %b %d %H:%M:%S CDT %Y": "mdy",
}
moments = st.datetimes(datetime(1970, 1, 1), datetime(2060, 1, 1))


@given(st.lists(st.tuples(moments, st.sampled_from(list(FORMATS))), min_size=1, max_size=30))
def test_gathered_digits_agree_with_strptime(cases):
    texts = [f"{moment:{form}}" for moment, form in cases]
    stamps = read_stamps(pa.array(["sliced off", *texts])[1:])
    for at, (text, (_, form)) in enumerate(zip(texts, cases, strict=True)):
        seconds = 86_400 * days_in_order(stamps, FORMATS[form])[at] + seconds_of(stamps)[at]
        parsed = datetime.strptime(text, form).replace(microsecond=0)
        assert datetime(1970, 1, 1) + timedelta(seconds=seconds) == parsed


def serial(row):
    return (row.time - EXCEL_ORIGIN) / timedelta(days=1)


def minutes(row):
    return 60 * row.time.hour + row.time.minute


@pytest.mark.parametrize(
    "cell",
    [
        *(f"{{r.time:{form}}}" for form in FORMATS),
        "{r.time:%y-%m-%d %H:%M}",
        "{r.time:%d/%m/%y %H:%M}",
        "{r.time:%m/%d/%Y %H%M} hrs",
        "{r.time:%Y%m%d%H%M}",
        "{r.time:%Y%m%d%H%M%S}",
        "{r.time:%Y-%m-%dT%H:%M}-05:00",
        "{r.utc:%Y-%m-%d %H:%M:%S} UTC",
        "{r.utc:%a, %d %b %Y %H:%M:%S} GMT",
        "{r.time:%a %b %d %Y %H:%M:%S} GMT-0500 (Central Daylight Time)",
        lambda r: f"{r.utc + timedelta(hours=5.5):%Y-%m-%dT%H:%M:%S}+05:30",
        lambda r: f"{r.time:%d/%m/%Y %I:%M}\u202f{'a' if r.time.hour < 12 else 'p'}.\xa0m.",
        lambda r: f"{r.time:%Y/%m/%d} {'上午' if r.time.hour < 12 else '下午'} {r.time:%I:%M}",
        lambda r: f"{r.time:%Y-%m-%d %H:%M}" if r.number % 2 else f"{r.time:%m/%d/%Y %I:%M %p}",
        serial,
        lambda r: f"{serial(r):.5f}".replace(".", ","),
        lambda r: int(r.utc.timestamp()),
    ],
)
def test_one_column(read, cell):
    assert_read(read(ROWS, {"Date": cell}), ROWS)


@pytest.mark.parametrize(
    "clock",
    [
        "{r.time:%I:%M %p}",
        "{r.time:%H.%M}",
        "{r.time:%H.%M.%S}",
        "{r.time:%H:%M} Uhr",
        "1899-12-30 {r.time:%H:%M:%S}",
        "2024-02-20T{r.time:%H:%M:%S}",
        lambda r: int(f"{r.time:%H%M}"),
        lambda r: float(f"{r.time:%H%M}"),
        lambda r: f"{int(f'{r.time:%H%M}'):,}",
        lambda r: float(f"{r.time:%H.%M}"),
        lambda r: round(minutes(r) / 1440, 6),
        lambda r: round(minutes(r) / 60, 4),
        minutes,
        lambda r: 60 * minutes(r),
    ],
)
def test_a_time_column_beside_a_dummy_time(read, clock):
    assert_read(read(ROWS, {"Date": "{r.time:%m/%d/%Y} 12:00:00 AM", "Time": clock}), ROWS)


@pytest.mark.parametrize("day", ["{r.time:%d%m%Y}", "{r.time:%b %d, %Y}", lambda r: int(serial(r))])
def test_a_date_beside_hour_minute_and_half_of_day(read, day):
    parts = {"Date": day, "Hour": "{r.time:%I}", "Minute": "{r.time:%M}", "M": "{r.time:%p}"}
    assert_read(read(ROWS, parts), ROWS)


@pytest.mark.parametrize(
    "padding",
    ["23:59:59", "07:15", "{r.reported:%R}", lambda r: "00:00" if r.number % 4 else f"{r.time:%R}"],
)
def test_a_time_column_is_believed_over_the_times_in_the_date(read, padding):
    def date(row):
        return f"{row.time:%F} {padding(row) if callable(padding) else padding.format(r=row)}"

    assert_read(read(ROWS, {"Date": date, "Time": "{r.time:%R}"}), ROWS)


def test_whole_hours_are_fitted_in_hour_slots(read):
    incidents = read(ROWS, {"Date": "{r.time:%Y-%m-%d}", "Hour": "{r.time:%I %p}"})
    assert_read(incidents, ROWS, minutes=False)
    assert build_study(incidents, FitSpec()).clock.slots == 24


@pytest.mark.parametrize("midnight", ["24:00", "2400"])
def test_2400_ends_its_day(read, midnight):
    def clock(row):
        usual = f"{row.time:%H:%M}" if ":" in midnight else f"{row.time:%H%M}"
        return midnight if row is ROWS[0] else usual

    first = read(ROWS, {"Date": "{r.time:%Y-%m-%d}", "Time": clock}).table["time"][0]
    assert first == ROWS[0].time.replace(hour=0, minute=0) + timedelta(days=1)


def test_hours_counted_from_1_to_24(read):
    assert_read(
        read(ROWS, {"Date": lambda r: f"{r.time:%F} {r.time.hour or 24}:{r.time:%M}"}), ROWS
    )


def test_naive_times_survive_both_changes_of_the_clocks(read):
    changes = [datetime(2023, 3, 12, 2, 30), datetime(2023, 11, 5, 1, 30)]
    rows = [replace(row, time=time) for row, time in zip(ROWS, changes, strict=False)] + ROWS[2:]
    assert_read(read(rows, timezone="America/Chicago"), rows)


def test_utc_follows_daylight_saving(read):
    marked = iter(["2023-11-05T06:30Z", "2023-11-05T07:30Z", "2023-03-12T08:00Z"])
    times = read(ROWS[:3], {"Date": lambda _: next(marked)}).table["time"]
    assert times.dt.strftime("%H:%M").tolist() == ["01:30", "01:30", "03:00"]


def test_the_daily_profile_exposes_a_wrong_zone(read):
    rows = made_up(1500)
    false_mark, unmarked = {"Date": "{r.time:%FT%T}Z"}, {"Date": "{r.utc:%F %T}"}
    assert "look local already" in " ".join(read(rows, false_mark).report.warnings)
    assert "look like UTC" in " ".join(read(rows, unmarked).report.warnings)
    for changes, zone in ((false_mark, "as-written"), (unmarked, "from-utc"), ({}, None)):
        incidents = read(rows, changes, timezone=zone)
        assert_read(incidents, rows)
        assert not incidents.report.warnings


def test_an_ambiguous_order_is_asked(read):
    rows = [row for row in ROWS if row.time.day <= 12]
    day_first = {"Date": "{r.time:%d/%m/%Y %H:%M}"}
    with pytest.raises(Question, match="--date-order") as asked:
        read(rows, day_first)
    assert set(asked.value.choices) == {"dmy", "mdy"}
    assert_read(read(rows, day_first, date_order="dmy"), rows)


def test_the_last_row_can_settle_the_order(read):
    rows = [row for row in ROWS if row.time.day <= 12] + [max(ROWS, key=lambda r: r.time.day)]
    assert_read(read(rows, {"Date": "{r.time:%d/%m/%Y %H:%M}"}), rows)


def test_dates_that_a_spreadsheet_swapped_are_changed_back(read):
    def swapped(row):
        return f"{row.time:%Y-%d-%m %H:%M}" if row.time.day <= 12 else f"{row.time:%d/%m/%Y %H:%M}"

    incidents = read(ROWS, {"Date": swapped})
    assert_read(incidents, ROWS)
    assert "spreadsheet" in incidents.report.warnings[0]


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"Date": "{r.time:%Y-%m}"}, {}, "no day and no time of day"),
        ({"Date": "{r.time:%Y-%m}-01"}, {}, "no day and no time of day"),
        ({"Date": "2023-05-01", "Time": "00:00"}, {}, "no day and no time of day"),
        ({"Date": "{r.time:%H:%M}"}, {}, "read as a date"),
        ({"Date": "1.68E+12"}, {}, "1.68E"),
        ({"Date": "{r.time:%Y-%m-%d %I:%M}"}, {}, "no AM or PM"),
        ({"Date": "{r.time:%m/%d/%Y %H:%M}"}, {"date_order": "dmy"}, "not day first"),
        (
            {"Date": lambda r: f"{r.time:{'%d/%m' if r.number % 2 else '%m/%d'}/%Y %H:%M}"},
            {},
            "mixes",
        ),
        (
            {"Date": None, "Occurred": "{r.time:%F}", "Report time": "{r.reported:%T}"},
            {},
            "different",
        ),
        ({}, {"timezone": "Mars/Olympus"}, "time zone"),
    ],
)
def test_refusals_name_the_cause(read, changes, options, message):
    with pytest.raises(InputError, match=message):
        read(ROWS, changes, **options)


def test_the_time_of_the_report_is_a_last_resort(read):
    changes = {"Date": None, "Occurred": "{r.time:%F}", "Reported": "{r.time}"}
    assert "those of the report" in read(ROWS, changes).report.warnings[0]


@pytest.mark.parametrize(
    "end",
    [
        {"End Date": "{r.ended}"},
        {"To date": "{r.ended:%F}", "To time": "{r.ended:%H%M}"},
        {"To time": "{r.ended:%H:%M}"},
    ],
)
def test_both_times_are_kept(read, end):
    incidents = read(ROWS, end)
    assert_read(incidents, ROWS)
    assert incidents.table["window"].tolist() == [(r.ended - r.time).seconds for r in ROWS]
    assert incidents.digest != read(ROWS).digest


def test_a_to_time_that_is_missing_or_too_early_is_counted(read):
    faults = {0: "", 1: "2020-01-01 10:00"}
    incidents = read(ROWS, {"End Date": lambda r: faults.get(r.number % 10, r.ended)})
    assert not incidents.table["window"][[r.number % 10 < 2 for r in ROWS]].any()
    assert "12 rows with no to time, and in 12 rows whose to" in incidents.report.warnings[0]


def local_midnight_in_utc(row, short=0):
    midnight = pd.Timestamp(row.time.date(), tz="America/Chicago")
    return f"{midnight.tz_convert('UTC') - pd.Timedelta(seconds=short):%F %T}Z"


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ({"Date": "{r.time:%F}"}, {}),
        ({"Date": "{r.time:%F}"}, {"columns": {"datetime": "Date"}}),
        ({"Date": "{r.time:%F} 00:00:00"}, {}),
        ({"Date": "{r.time:%F} 23:59:59"}, {}),
        ({"Date": "{r.time:%F}T00:00:00Z"}, {}),
        ({"Date": local_midnight_in_utc}, {}),
        ({"Date": lambda r: local_midnight_in_utc(r, short=r.time.month % 2)}, {}),
        ({"Date": None, "Year": "{r.time:%Y}", "Month": "{r.time:%m}", "Day": "{r.time:%d}"}, {}),
        ({"Date": "{r.time:%F}", "Time": "00:00"}, {}),
        ({"Date": "{r.time:%F}", "Time": "Evening"}, {}),
        ({"Date": "{r.time:%F}", "Time": lambda r: r.number % 4 + 1}, {}),
        ({"Date": "{r.time:%F}", "Updated On": "{r.reported}"}, {}),
    ],
)
def test_a_file_of_dates_alone_is_read_and_says_so(read, changes, options):
    incidents = read(ROWS, changes, **options)
    assert incidents.table["time"].tolist() == [pd.Timestamp(row.time.date()) for row in ROWS]
    assert (incidents.summary()["kept"], incidents.summary()["without_time"]) == (0, len(ROWS))
    assert "has no time of day" in incidents.report.warnings[0]


@pytest.mark.parametrize(
    "layout",
    [
        {"Date": lambda r: f"/Date({1000 * int(r.utc.timestamp())}-0500)/"},
        {"Date": "民國112年{r.time:%m月%d日 %H時%M分}"},
        {"Date": "112/{r.time:%m/%d %R}"},
        {"Date": "112{r.time:%m%d}", "Time": "{r.time:%H%M%S}"},
        {"Date": "令和5年{r.time.month}月{r.time.day}日 {r.time:%R}"},
        {"Date": "{r.time:%d/%m}/2566 {r.time:%R}"},
        {"Date": "{r.time:%y%m%d_%T}"},
        {"Date": "{r.time:%Y%m%d_%H%M%S}"},
        {"Date": "{r.time:%y%m%d %H%M}"},
        {"Date": "{r.time:%d%m%y}", "Time": "{r.time:%H%M}"},
        {"Date": "{r.time:%b %d}", "Time": "{r.time:%R}", "Year": "2023"},
        {"Date": "{r.time:%m/%d %R}", "Year": "2023"},
    ],
)
def test_other_calendars_and_spellings(read, layout):
    assert_read(read(ROWS, layout), ROWS)


def elided(row):
    same_half = (row.time.hour < 12) == (row.ended.hour < 12)
    return f"{row.time:%I:%M}{'' if same_half else f' {row.time:%p}'}-{row.ended:%I:%M %p}"


@pytest.mark.parametrize(
    "layout",
    [
        {"Time": "{r.time:%R}-{r.ended:%R}"},
        {"Time": "{r.time:%H%M} - {r.ended:%H%M} hrs"},
        {"Time": "between {r.time:%I:%M %p} and {r.ended:%I:%M %p}"},
        {"Time": elided},
        {"Time": lambda r: f"{r.time:%T}–{r.ended:%T}" if r.ended > r.time else f"{r.time:%T}"},
        {"Date": "{r.time:%F %R}-{r.ended:%R}"},
        {"Date": "{r.time:%m/%d/%Y %R} to {r.ended:%m/%d/%Y %R}"},
        {"Date": "{r.utc:%FT%T}Z/{r.utc:%FT%T}Z", "To": "{r.ended}"},
    ],
)
def test_a_range_in_one_cell_is_a_from_and_a_to(read, layout):
    layout = {"Date": "{r.time:%F}"} | layout
    assert_read(read(ROWS, layout), ROWS)
    apart = read(ROWS, {"To": "{r.ended}"})
    assert read(ROWS, layout).digest == apart.digest


@pytest.mark.parametrize(
    "layout",
    [
        {"Date": "{r.time:%m/%d %R}"},
        {"Date": "{r.time:%d %b}", "Time": "{r.time:%R}"},
        {"Date": None, "Month": "{r.time.month}", "Day": "{r.time.day}", "Hour": "{r.time.hour}"},
    ],
)
def test_a_file_that_lacks_only_the_year_is_told_so(read, layout):
    with pytest.raises(InputError, match="has no year"):
        read(ROWS, layout)
