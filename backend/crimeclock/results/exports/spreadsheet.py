"""CSV and Excel files that a spreadsheet opens as data, never as a formula."""

import csv
import io
import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import pandas as pd

from crimeclock.errors import InputError

MOST_EXCEL_ROWS = 250_000  # a workbook is built in memory
# Spreadsheets skip leading blanks, and East Asian editions accept the full-width signs.
FORMULA_START = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")


def as_text(value: Any) -> Any:
    """Text that would run as a formula gets a leading apostrophe. Numbers pass unchanged."""
    return f"'{value}" if isinstance(value, str) and FORMULA_START.match(value) else value


def csv_bytes(table: pd.DataFrame) -> bytes:
    """The table as UTF-8, with the byte-order mark that Excel needs if any text is not ASCII."""
    safe = table.copy()
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = safe[name].astype(object).map(as_text)
    # Quoting all text stops a spreadsheet that splits on semicolons from finding a formula inside.
    text = safe.rename(columns=as_text).to_csv(
        index=False, lineterminator="\r\n", quoting=csv.QUOTE_NONNUMERIC
    )
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def workbook(content: io.BytesIO) -> Any:
    """An XlsxWriter workbook in which text stays text, whatever it looks like."""
    import xlsxwriter

    literal = dict.fromkeys(["strings_to_formulas", "strings_to_urls", "strings_to_numbers"], False)
    return xlsxwriter.Workbook(content, {"in_memory": True, **literal})


def xlsx_bytes(table: pd.DataFrame, name: str, about: Sequence[str], dates: Sequence[str]) -> bytes:
    """A tab that filters and sorts, and one with the lines `about` it.

    The columns `dates` hold ISO dates, with or without times, and become Excel's own.
    """
    if len(table) > MOST_EXCEL_ROWS:
        raise InputError(
            f"{len(table):,} rows are too many for a workbook, which takes {MOST_EXCEL_ROWS:,}. "
            "Save them as CSV."
        )
    with workbook(content := io.BytesIO()) as book:
        tab, bold = book.add_worksheet(name), book.add_format({"bold": True})
        day, minute = (book.add_format({"num_format": f"yyyy-mm-dd{x}"}) for x in ("", " hh:mm"))
        for at, (heading, column) in enumerate(table.items()):
            tab.write_string(0, at, str(heading), bold)
            longest = max(map(len, [str(heading), *map(str, column.head(1000))]))
            tab.set_column(at, at, min(longest, 45) + 3)
            for row, value in enumerate(column.tolist(), 1):
                if pd.isna(value) or value == "":
                    continue
                if heading in dates:
                    look = minute if len(value) > 10 else day
                    tab.write_datetime(row, at, datetime.fromisoformat(value), look)
                elif isinstance(value, str):
                    tab.write_string(row, at, value)
                else:
                    tab.write_number(row, at, value)
        tab.freeze_panes(1, 0)
        tab.autofilter(0, 0, len(table), len(table.columns) - 1)
        notes = book.add_worksheet("About")
        for row, line in enumerate(about):
            notes.write_string(row, 0, line)
    return content.getvalue()
