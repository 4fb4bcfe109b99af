"""Words and numbers as a reader meets them."""

import html
import math
import textwrap
from datetime import date

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def literal(text: str) -> str:
    """Text that Plotly shows as written, and never reads as markup, a template or TeX."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def wrapped(text: str, width: int, most: int | None = None) -> str:
    """`literal`, on lines of so many characters."""
    return "<br>".join(map(literal, textwrap.wrap(text, width, max_lines=most, placeholder=" …")))


def number(value: float, digits: int = 3) -> str:
    """So many significant digits, but every digit before the point."""
    if not math.isfinite(value):
        return "–"
    rounded = float(f"{value:.{digits}g}")
    if rounded and abs(rounded) < 1e-6:
        figure, power = f"{value:.1e}".split("e")
        return f"{figure} × 10{str(int(power)).translate(_RAISED)}".replace("-", "−")
    decimals = max(digits - 1 - math.floor(math.log10(abs(rounded))), 0) if rounded else 0
    return f"{value:,.{decimals}f}".replace("-", "−")


def tick_label(value: float) -> str:
    """A round value with just the digits that it needs: 0.00001, 0.25 or 2,000."""
    return f"{value:,.12f}".rstrip("0").removesuffix(".").replace("-", "−")


def chance(share: float) -> str:
    """A chance from a finite number of draws is never shown as certain."""
    return ">99%" if share > 0.99 else "<1%" if share < 0.01 else f"{share:.0%}"


def dates(period: tuple[date, date]) -> str:
    return " to ".join(f"{day.day} {day:%b %Y}" for day in period)


def dashed(hours: str) -> str:
    """ "18:00-02:00" with a printer's dash."""
    return hours.replace("-", "–")


def span(first: date, last: date) -> str:
    """Such as "3 to 9 Dec", for dates whose year is plain from the page."""
    start = f"{first.day}" if f"{first:%b%Y}" == f"{last:%b%Y}" else f"{first.day} {first:%b}"
    return f"{last.day} {last:%b}" if first == last else f"{start} to {last.day} {last:%b}"


def count(value: float) -> str:
    """An expected number, to the precision that a reader can use."""
    return "under 0.1" if value < 0.05 else f"{value:.1f}" if value < 9.95 else f"{value:,.0f}"
