"""CSV that a spreadsheet opens as data, never as a formula."""

import csv
import re
from typing import Any

import pandas as pd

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
