"""Every line of a text file is accounted for, whatever is wrong with it."""

import csv
import random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from crimeclock import InputError, read_incidents
from crimeclock.incidents.formats import delimited, packing
from crimeclock.incidents.formats.opening import open_source
from crimeclock.incidents.options import ReadOptions
from crimeclock.incidents.values.cells import MALFORMED
from tests.support.exports import PLAIN, as_csv, assert_read, cells, made_up

ROWS = made_up(60)
NAMES = ["Case Number", "Date", "Category", "Longitude", "Latitude"]
# Each way to write a remark, as it stands in the line. All of them leave the row readable.
REMARKS = {
    "opens": '"north gate',
    "closes": 'north gate"',
    "inches": 'a 5" blade',
    "bare within": '"he said "stop" twice"',
    "escaped": r'"he said \"stop\""',
    "separator": "south gate{} by the shop",
    "true break": '"north gate{}\nby the shop"',
    "true breaks": '"one\n\nthree{0} 4.5{0} 6{0} 7{0} 8{0} ""nine"""',
    "bare break": "north gate\nby the shop",
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("lines") / "export.csv"


def read_text(path, text):
    path.write_bytes(text.encode())
    return read_incidents(path)


def lines_of(at, separator, remarks):
    """The header and the rows, with the column of remarks in position `at`."""
    for number, row in enumerate(cells(ROWS)):
        row = [f'"{cell}"' if separator in cell else cell for cell in row]
        remark = remarks.get(number, "none seen") if number else "Remark"
        yield separator.join([*row[:at], remark.format(separator), *row[at:]])


@settings(max_examples=40, phases=[Phase.generate])
@given(
    at=st.sampled_from([1, 2, 4]),
    separator=st.sampled_from(",;\t"),
    faults=st.dictionaries(st.integers(1, 59), st.sampled_from(list(REMARKS)), max_size=10),
    spare=st.sampled_from(["", "header", "rows"]),
    size=st.sampled_from([2000, 2**22]),
)
def test_lines_are_rows_or_true_continuations(path, at, separator, faults, spare, size):
    remarks = {number: REMARKS[fault] for number, fault in faults.items()}
    header, *lines = lines_of(at, separator, remarks)
    lines = [line + separator * (spare == "rows") for line in lines]
    text = "\n".join([header + separator * (spare == "header"), *lines, ""])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(packing, "BLOCK_BYTES", size)
        incidents = read_text(path, text)
    report = incidents.report
    assert report.lines.total == text.count("\n")
    assert report.lines.total == 1 + report.rows + report.lines.continued + report.lines.empty
    if size > len(text) or "bare break" not in faults.values():  # a block may end at one
        assert report.lines.continued == sum(remark.count("\n") for remark in remarks.values())
        assert_read(incidents, ROWS)


def test_fuzzed_text_loses_no_line_and_no_untouched_row(path, monkeypatch):
    """Damage to some lines leaves every other line a row of its own, with its own values."""
    rng = random.Random(15)
    monkeypatch.setattr(delimited, "_SMALLEST_PIECE", 600)
    for _ in range(120):
        separator, at = rng.choice(",;\t|"), rng.randrange(6)
        table = [[*row[:at], "none seen", *row[at:]] for row in cells(ROWS)]
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        lines = as_csv(table, delimiter=separator, quoting=quoting).splitlines()
        damaged = set(rng.sample(range(1, len(lines)), rng.randrange(1, 12)))
        for number in damaged:
            line, cut = lines[number], rng.randrange(len(lines[number]))
            junk = rng.choice(['"', '""', separator, f'{separator}"', f'"{separator}', "\n", ""])
            lines[number] = line[:cut] + junk + line[cut + rng.choice([0, 0, 1, 9, 99]) :]
        text = "\n".join([*lines, ""])
        monkeypatch.setattr(packing, "BLOCK_BYTES", rng.choice([1500, 2**22]))
        path.write_bytes(text.replace("\n", rng.choice(["\n", "\r\n"])).encode())
        with open_source(path, "export", ReadOptions()) as source:
            rows = [list(row.values()) for batch in source.batches for row in batch.to_pylist()]
        tally = source.tally
        assert text.count("\n") == tally.lines == 1 + len(rows) + tally.continued, text
        sound = [row for row in rows if row[0] != MALFORMED]
        assert all(row in sound for n, row in enumerate(table) if n and n not in damaged), text


def test_the_count_can_fail(path, monkeypatch):
    parse = delimited.parse_block
    monkeypatch.setattr(delimited, "parse_block", lambda *arguments: parse(*arguments)[1:])
    with pytest.raises(InputError, match="61 lines, and 60"):
        read_text(path, as_csv(cells(ROWS)))


@pytest.mark.parametrize("at", [0, 5])
def test_quotes_that_pair_up_across_rows_swallow_none(path, at):
    remarks = {3: '"north', 9: 'south"', 20: '"east', 21: 'west"', 30: '"one\ntwo"', 60: '"last'}
    incidents = read_text(path, "\n".join(lines_of(at, ",", remarks)))
    assert_read(incidents, ROWS)
    assert incidents.report.lines.continued == 1
    assert "out of place" in incidents.report.warnings[0]


def test_a_separator_inside_a_label_keeps_its_rows(path):
    text = as_csv(cells(ROWS)).replace('"', "")
    assert_read(read_text(path, text), ROWS)


@pytest.mark.parametrize("every", [1, 7])
def test_lines_that_a_spreadsheet_wrapped_in_quotes(path, every):
    lines = as_csv(cells(ROWS)).splitlines(keepends=True)
    lines[::every] = [as_csv([[line.strip()]]) for line in lines[::every]]
    assert_read(read_text(path, "".join(lines)), ROWS)


@pytest.mark.parametrize(
    "header",
    [
        NAMES[1:],  # as R writes row names
        [*NAMES[:3], "Weapon", *NAMES[3:]],
        [*NAMES[:2], *NAMES[3:]],
        NAMES[:-1] + NAMES[-1:] + ["Notes", "More notes"],
    ],
)
def test_a_ragged_header_is_matched_to_the_values(path, header):
    incidents = read_text(path, as_csv([header, *cells(ROWS)[1:]]))
    assert_read(incidents, ROWS)
    assert ("header has" in " ".join(incidents.report.warnings)) == ("Notes" not in header)


@pytest.mark.parametrize("size", [700, 2**22])
def test_files_joined_end_to_end_may_order_their_columns_differently(path, monkeypatch, size):
    monkeypatch.setattr(packing, "BLOCK_BYTES", size)
    parts = ((ROWS[:20], range(5)), (ROWS[20:45], (2, 0, 1, 4, 3)), (ROWS[45:], range(5)))
    table = [[row[at] for at in order] for rows, order in parts for row in cells(rows)]
    incidents = read_text(path, as_csv(table))
    assert_read(incidents, ROWS)
    assert ["another order" in warning for warning in incidents.report.warnings] == [True]
    assert incidents.report.lines.empty == 2


def test_rows_that_omit_their_empty_last_fields(path):
    table = cells(ROWS)
    table[3], table[9] = table[3][:3], table[9][:3]
    incidents = read_text(path, as_csv(table).replace('"Robbery, armed"', "Robbery"))
    assert (incidents.summary()["dropped"], incidents.report.warnings) == ({"no place": 2}, ())


def test_a_last_field_left_open_and_two_rows_on_one_line(path):
    lines = as_csv(cells(ROWS, PLAIN | {"Point": "({r.lat}, {r.lon})"})).splitlines()
    lines[3] = lines[3].rstrip('"')
    lines[59:] = [lines[59] + lines[60]]
    incidents = read_text(path, "\n".join([*lines, ""]))
    assert_read(incidents, ROWS[:58])
    assert incidents.summary()["dropped"] == {"fields that do not match the header": 1}


def test_a_row_that_lacks_a_field_is_not_shifted(path):
    table = cells(ROWS, PLAIN | {"Score": "41.5"})
    del table[5][2]
    incidents = read_text(path, as_csv(table))
    assert_read(incidents, ROWS[:4] + ROWS[5:])
    assert incidents.summary()["dropped"] == {"fields that do not match the header": 1}


@pytest.mark.parametrize(("separator", "inner"), [",;", ",|", ";,", "\t;", "|,", ",\t"])
def test_another_separator_inside_fields_does_not_win(path, separator, inner):
    layout = PLAIN | {"Units": inner.join("1234567"), "Hurt": f"dead 0{inner}hurt 1"}
    assert_read(read_text(path, as_csv(cells(ROWS, layout), delimiter=separator)), ROWS)
