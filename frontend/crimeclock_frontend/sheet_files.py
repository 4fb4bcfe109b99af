"""The sheet as a file, for the command line and for downloads."""

from crimeclock.results.exports.spreadsheet import csv_bytes
from crimeclock.weekly.week import Week
from crimeclock.weekly.workbook import workbook_bytes


def sheet_bytes(week: Week, ending: str) -> bytes:
    """`ending` is .xlsx, .csv or .html."""
    if ending == ".html":
        from crimeclock_frontend.briefing.weekly import sheet_page  # slow to import

        return sheet_page(week).encode()
    return csv_bytes(week.sheet.table()) if ending == ".csv" else workbook_bytes(week)
