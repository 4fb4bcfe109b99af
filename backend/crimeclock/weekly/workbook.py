"""The sheet as an Excel workbook: a tab for the city and for each district, ready to print."""

import io
import re
from collections.abc import Iterable
from typing import Any

import xlsxwriter

from crimeclock.days import Span
from crimeclock.results.exports.spreadsheet import workbook
from crimeclock.study.naming import district_label
from crimeclock.weekly.sheet import Figure
from crimeclock.weekly.staffing import Staffing
from crimeclock.weekly.week import Week

_LONGEST_TAB = 31
_FIRST_ROW = 5
_RULE = {"bottom": 1, "bottom_color": "#d9d4c7"}
_HEAD = {"bold": True, "align": "right", "text_wrap": True, "valign": "top", "bottom": 1}
_MARKS = {
    "up": {"bold": True, "font_color": "#a3271c", "bg_color": "#fbe9e6"},
    "down": {"bold": True, "font_color": "#1d6b45", "bg_color": "#e4f3ea"},
}


def workbook_bytes(week: Week) -> bytes:
    with workbook(content := io.BytesIO()) as book:
        for district in (None, *(one.name for one in week.sheet.districts)):
            _write_area(_Tab(book, district_label(district or "Whole city")), week, district)
        if week.staffing:
            _write_staffing(_Tab(book, "Staffing"), week, week.staffing)
    return content.getvalue()


class _Tab:
    def __init__(self, book: xlsxwriter.Workbook, title: str) -> None:
        self._book, self.title = book, title
        self.cells = book.add_worksheet(_tab_name(title, book.sheetnames))
        self.cells.hide_gridlines(2)
        self.cells.set_landscape()
        self.cells.fit_to_pages(1, 1)
        self.cells.set_column(0, 0, 28)
        self.cells.set_column(1, 24, 11)
        self.cells.freeze_panes(_FIRST_ROW, 1)
        self.put(0, 0, title, bold=True, font_size=16)

    def put(self, row: int, column: int, value: str | float | None, **look: Any) -> None:
        form = self._book.add_format(look)
        if isinstance(value, str):
            self.cells.write_string(row, column, value, form)
        else:
            self.cells.write(row, column, value, form)

    def heads(self, column: int, title: str, names: Iterable[str]) -> int:
        """Returns the next free column."""
        self.put(_FIRST_ROW - 2, column, title, bold=True)
        for at, name in enumerate(names := list(names), column):
            self.put(_FIRST_ROW - 1, at, name, **_HEAD)
        self.cells.set_row(_FIRST_ROW - 1, 48)
        return column + len(names)

    def foot(self, row: int, notes: Iterable[str]) -> None:
        for at, note in enumerate(notes, row + 1):
            self.put(at, 0, note, font_color="#66625a", font_size=9)


def _write_area(tab: _Tab, week: Week, district: str | None) -> None:
    sheet, column = week.sheet, 1
    tab.put(1, 0, f"{sheet.source}, to {sheet.to:%A} {sheet.to.day} {sheet.to:%B %Y}")
    tab.put(_FIRST_ROW - 1, 0, "Crime type", **_HEAD | {"align": "left"})
    for span in sheet.columns:
        before = _dates(span.before) if span.before else ""
        column = tab.heads(column, span.title, [_dates(span.now), before, "Change", "Beyond noise"])
    if week.has_forecasts:
        tab.heads(column, f"Forecast, {_dates(week.next_days)}", ["Expected", "90% from", "90% to"])
    for row, one in enumerate(sheet.types, _FIRST_ROW):
        look = _RULE | {"bold": one.is_total(sheet.types)}
        tab.put(row, 0, one.name, **look)
        for at, figure in enumerate(sheet.line(one, district)):
            _write_figure(tab, row, 1 + 4 * at, figure, look)
        for at, value in enumerate(week.coming(one, district) or ()):
            tab.put(row, column + at, value, **look, num_format="#,##0" if at else "#,##0.0")
    tab.foot(_FIRST_ROW + len(sheet.types), sheet.notes)


def _write_figure(tab: _Tab, row: int, column: int, figure: Figure, look: dict[str, Any]) -> None:
    counts = zip((figure.now, figure.before), figure.short, strict=True)
    for at, (count, short) in enumerate(counts, column):
        tab.put(row, at, count, **look, num_format='#,##0"†"' if short else "#,##0")
    marked = look | _MARKS.get(figure.mark or "", {})
    tab.put(row, column + 2, figure.change, **marked, num_format="+0%;-0%;0%")
    tab.put(row, column + 3, figure.mark, **marked, align="right")


def _write_staffing(tab: _Tab, week: Week, plan: Staffing) -> None:
    tab.put(1, 0, f"{week.sheet.source}, {_dates(week.next_days)}: {plan.covers}")
    tab.put(_FIRST_ROW - 1, 0, "District", **_HEAD | {"align": "left"})
    names, lines, column = [" ".join(head) for head in plan.heads], plan.lines(), 1
    parts = [(plan.measure, "#,##0.0"), *[("Patrol hours", "#,##0")] * (plan.hours is not None)]
    for part, (title, form) in enumerate(parts):
        for row, (district, cells) in enumerate(lines, _FIRST_ROW):
            look = _RULE | {"bold": district is None}
            tab.put(row, 0, district_label(district or "Whole city"), **look)
            for at, cell in enumerate(cells, column):
                tab.put(row, at, cell[part], **look, num_format=form)
        column = tab.heads(column, title, names)
    tab.foot(_FIRST_ROW + len(lines), week.notes[:1])


def _dates(span: Span) -> str:
    return f"{span[0].day} {span[0]:%b} to {span[1].day} {span[1]:%b %Y}"


def _tab_name(title: str, taken: Iterable[str]) -> str:
    """Excel takes few letters, not all signs, and no two names that differ only in case."""
    used = {"history", *(name.casefold() for name in taken)}
    stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", title)[: _LONGEST_TAB - 4].strip(" '") or "Area"
    names = (stem if number == 1 else f"{stem} {number}" for number in range(1, 1000))
    return next(name for name in names if name.casefold() not in used)
