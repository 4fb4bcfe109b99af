"""Why no moment could be put together: what is missing, in the file's own terms."""

from collections.abc import Mapping

from crimeclock.incidents.columns.timing import Timing
from crimeclock.incidents.reporting.questions import Question, listing, no_time_of_day
from crimeclock.incidents.values import vocabulary as v


def nothing_found(pools: Mapping[str, list[Timing]], columns: list[Timing], file: str) -> Question:
    parts = pools["month"] and pools["day"]
    dates = [c for c in pools["date"] if not c.lacks_year]
    dates = dates or (pools["day"] if parts and pools["year"] else [])
    clocks = pools["time"] + pools["hour"]
    months = [c for c in columns if c.share(r"^(\d{4}[-/]\d\d?|\d\d?[-/]\d{4})$") >= 0.9]
    months += pools["month"]
    if not dates and (yearless := [c for c in columns if c.lacks_year] or parts):
        return _lacks(file, f"no year: {yearless[0].quoted()}", "year")
    if dates and not clocks:
        unread = [c for c in columns if c.says(v.TIME) and c not in dates and not c.has_clocks]
        unread = [c for c in unread if not c.has_dates]
        shown = " and ".join(column.quoted() for column in (dates[0], *unread[:1]))
        return no_time_of_day(file, f"{shown}, which gives only the day")
    if months and not clocks:
        return no_time_of_day(file, f"{months[0].name!r} gives only the month")
    if months and not dates:
        return _lacks(file, f"no day of the month: {months[0].name!r} gives only the month", "day")
    if dates:
        problem = (
            f"In {file}, {dates[0].name!r} and {clocks[0].name!r} seem to be different moments"
        )
    else:
        problem = f"No column of {file} could be read as {'a date' if clocks else 'a date or time'}"
        if named := [c for c in columns if c.says(v.DATE) and len(c.values)]:
            problem += f" ({named[0].quoted()})"
    return Question(
        f"{problem}. Which columns say when each incident happened?",
        "columns",
        "Name them with --column datetime=NAME, or date=NAME and time=NAME. The columns are "
        f"{listing(column.name for column in columns)}.",
    )


def _lacks(file: str, what: str, role: str) -> Question:
    return Question(
        f"{file} has {what}. crimeclock needs whole dates, to know each weekday and the period. "
        f"Export it again, or add a column with the {role}.",
        "columns",
        f"If a column does hold it, name it with --column {role}=NAME.",
    )
