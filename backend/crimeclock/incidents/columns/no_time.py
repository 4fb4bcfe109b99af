"""Where no moment can be put together: the dates alone, or else what is missing."""

from collections.abc import Mapping

from crimeclock.incidents.columns.timing import Timing
from crimeclock.incidents.reporting.questions import Question, listing, only_months
from crimeclock.incidents.values import vocabulary as v


def dates_alone(
    pools: Mapping[str, list[Timing]], columns: list[Timing], file: str
) -> dict[str, str]:
    """The roles of a file that has no time of day at all."""
    if not pools["time"] + pools["hour"]:
        if dates := [c for c in pools["date"] if c.has_dates and not c.is_coarse]:
            best = max(dates, key=lambda c: (c.filled >= 0.5, c.stage, round(c.filled, 1)))
            # A column that is called the time is named, so that the user hears why it is no use.
            unread = [c for c in columns if c.says(v.TIME) and not (c.has_dates or c.is_numeric)]
            return {"date": best.name} | ({"time": unread[0].name} if unread else {})
        if all(pools[role] for role in ("year", "month", "day")):
            return {role: pools[role][0].name for role in ("year", "month", "day")}
    raise _nothing_found(pools, columns, file)


def _nothing_found(pools: Mapping[str, list[Timing]], columns: list[Timing], file: str) -> Question:
    parts = pools["month"] and pools["day"]
    dates = [c for c in pools["date"] if not c.lacks_year]
    dates = dates or (pools["day"] if parts and pools["year"] else [])
    clocks = pools["time"] + pools["hour"]
    months = [c for c in columns if c.share(r"^(\d{4}[-/]\d\d?|\d\d?[-/]\d{4})$") >= 0.9]
    months += pools["month"]
    if not dates and (yearless := [c for c in columns if c.lacks_year] or parts):
        return _lacks(file, f"no year: {yearless[0].quoted()}", "year")
    if dates and not clocks and not dates[0].has_dates:
        return _lacks(file, f"no date where one was chosen: {dates[0].quoted()}", "date")
    if dates and not clocks:
        return only_months(file, f"{dates[0].quoted()}, which gives only the week or the month")
    if months and not clocks:
        return only_months(file, f"{months[0].name!r} gives only the month")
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
