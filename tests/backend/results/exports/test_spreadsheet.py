import csv
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crimeclock.results.exports.spreadsheet import csv_bytes


def rows_of(table):
    return list(csv.reader(io.StringIO(csv_bytes(table).decode("utf-8-sig"), newline="")))


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", " =1", "\t1", "\r=1", "＝1"])
@pytest.mark.parametrize("kind", [object, "str", "category"])
def test_a_formula_stays_text_as_a_value_and_as_a_heading(text, kind):
    assert rows_of(pd.DataFrame({text: pd.Series([text], dtype=kind)})) == [[f"'{text}"]] * 2


def test_negative_numbers_stay_numbers():
    assert csv_bytes(pd.DataFrame({"lon": [-122.5]})) == b'"lon"\r\n-122.5\r\n'


def test_excel_is_told_of_accents():
    assert csv_bytes(pd.DataFrame({"name": ["Belén"]})).startswith(b"\xef\xbb\xbf")


@given(st.text('=+-@ ",;\n\r\taé', min_size=1))
def test_any_text_comes_back_whole_and_harmless(text):
    ((found,),) = rows_of(pd.DataFrame({"name": [text]}))[1:]
    assert found.removeprefix("'") == text
    assert not found.lstrip().startswith(("=", "+", "-", "@"))
