"""Each short cut of the reader, beside the slow and obvious way."""

import csv
import random
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.details.reading import _keys
from crimeclock.incidents.formats import delimited
from crimeclock.incidents.formats.fields import Layout
from crimeclock.incidents.formats.line_breaks import is_strictly_quoted
from crimeclock.incidents.formats.mending import parse_irregular
from crimeclock.incidents.formats.source import Tally
from crimeclock.incidents.times.stamps import read_stamps
from crimeclock.incidents.values import letters, vocabulary
from crimeclock.incidents.values.cells import is_blank
from crimeclock.incidents.values.numbering import Labels, in_order_of_appearance
from crimeclock.incidents.values.numbers import plain_numbers
from tests.support.exports import as_csv, cells, made_up

VALUES = ["", "N/A", "(Blank)", "7", "-1.5", "2,5", "1e3", "1e999", "inf", "é1", "Zoë", "a+b", "/:"]


def some(values, count, seed=0):
    """As a slice, so that its buffers hold more than it does."""
    return pa.array(["+9.", *random.Random(seed).choices(values, k=count), "+9."])[1:-1]


@pytest.mark.parametrize("values", [VALUES, ["", "Zoë", "/:"], [""]])
@pytest.mark.parametrize("count", [0, 3, 3000])
def test_questions_that_the_bytes_answer(values, count):
    text = some(values, count)
    each = text.to_pylist()
    assert letters.holds(text, "+") == ("+" in "".join(each))
    assert letters.holds_digits(text) == any(map(str.isdigit, "".join(each)))
    assert letters.shapes_of(text).to_pylist() == [re.sub(r"\d", "9", value) for value in each]
    assert is_blank(text).tolist() == [value in VALUES[:3] for value in each]


@pytest.mark.parametrize("padded", ["a", " a", "a\t", "\u00a0a", "a\u3000", " "])
@pytest.mark.parametrize("at", [0, 1500, 3000])
def test_one_padded_value_among_many_is_trimmed(padded, at):
    values = some(["", "a b"], 3000).to_pylist()
    values.insert(at, padded)
    column = pa.chunked_array([values[:7], values[7:]])
    assert letters.trimmed(column).to_pylist() == [value.strip() for value in values]


@pytest.mark.parametrize("seed", range(30))
def test_numbers_are_the_same_whichever_come_first(seed):
    meant = {"7": 7, "-1.5": -1.5, "2,5": 2.5, "1e3": 1000}
    text = some(random.Random(seed).sample(VALUES[3:9], 2) + VALUES[: seed % 3], 8, seed)
    expected = [meant.get(value, np.nan) for value in text.to_pylist()]
    np.testing.assert_array_equal(plain_numbers(text), expected)


def test_a_column_counts_its_distinct_values_as_often_as_they_occur():
    column = Column("x", some(VALUES, 300))
    values = [value for value in column.cells.to_pylist() if value not in VALUES[:3]]
    assert column.share(r"\d") == np.mean([bool(re.search(r"\d", value)) for value in values])
    assert column.share_as_long_as(4) == np.mean([len(value) >= 4 for value in values])
    assert column.variety == len(set(values))


def test_whole_words_are_looked_up_as_they_would_be_searched_for():
    for words in (vocabulary.END, vocabulary.ADMINISTRATIVE, vocabulary.TIME_UNITS):
        for name in ("", "to", "tot al", "total", "date 2", "a date 21", "as of", "x update", "日"):
            assert words.found_in(name) == any(needle in f" {name} " for needle in words.needles)


def test_stamps_are_the_same_alone_and_among_other_shapes():
    values = ["2024-03-05 07:08:09+02:00", "3/5/24 7:08 PM", "5 févr. 2024", "19:08", "none"]
    together = vars(read_stamps(pa.array(values)))
    for at, value in enumerate(values):
        for name, alone in vars(read_stamps(pa.array([value]))).items():
            np.testing.assert_array_equal(alone, together[name][at : at + 1])


@pytest.mark.parametrize("kinds", [1, 126, 127, 128, 40_000])
def test_labels_and_incidents_are_numbered_as_pandas_would(kinds):
    names = [*(f"{'aZé中😀'[n % 5]}{n}" for n in range(kinds)), "a0", None, "unused"]
    index = np.random.default_rng(0).integers(len(names) - 1, size=2000)
    expected = pd.Categorical(pd.array([names[at] for at in index], dtype=str))
    pd.testing.assert_extension_array_equal(Labels.of(names, index).categorical(), expected)
    np.testing.assert_array_equal(in_order_of_appearance(index), pd.factorize(index)[0])


def test_keys_are_the_hashes_of_the_ids_as_text():
    ids = np.array([f"é{number}" for number in range(1, 20_000)], object)
    keys = _keys(pa.array(ids))
    np.testing.assert_array_equal(keys, pd.util.hash_array(ids))


@pytest.mark.parametrize("text", [b"a\r\nb\r\n", b"a\rb\r", b"a\r\nb\r", b"a\r\r\nb\n"])
def test_line_ends(text):
    assert delimited._with_line_feeds(text) == re.sub(rb"\r\n?", b"\n", text)


def test_strict_quoting_is_that_of_the_standard():
    field, rng = r'(?:"(?:[^"]|"")*"|[^",\n]*)', random.Random(0)
    for _ in range(3000):
        text = "".join(rng.choices('""a,\n', k=rng.randrange(9)))
        standard = re.fullmatch(rf"{field}(?:[,\n]{field})*", text)
        assert is_strictly_quoted(text.encode(), ",") == bool(standard), text


@pytest.mark.parametrize("at", [0, 2, 5])
def test_notes_over_several_lines_are_parsed_by_arrow_unless_they_hide_a_row(at):
    rng, body = random.Random(at), cells(made_up(20))[1:]
    notes = ["none", 'he said "stop"\nand left', "a,b,c,d,e,f,g\nh,i", '"\n"']
    table = [[*row[:at], rng.choice(notes), *row[at:]] for row in body]
    layout, fast, slow = Layout(",", 6, table), Tally(), Tally()
    block = as_csv(table, quoting=csv.QUOTE_MINIMAL).replace("\r\n", "\n").encode()
    parsed = delimited._parse_regular(block, layout, fast)
    assert parsed.equals(parse_irregular(block, layout, slow)) and fast == slow
    assert pc.any(pc.match_substring(parsed[at], "stop")).as_py()

    rows = [[*row[:at], "none", *row[at:]] for row in cells(made_up(20))[1:]]
    rows = [[cell.replace(",", "") for cell in row] for row in rows]
    rows[3][at], rows[5][at] = '"north', 'south"'
    hiding = "".join(",".join(row) + "\n" for row in rows).encode()
    assert delimited._parse_regular(hiding, layout, Tally()) is None
