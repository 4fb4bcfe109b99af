"""The sheet to print, and the one briefing of a weekly round."""

from collections.abc import Callable, Sequence
from string import ascii_uppercase

import numpy as np
import shapely

from crimeclock.city.areas import Circle
from crimeclock.study.study import Study
from crimeclock.weekly.week import Week
from crimeclock_frontend.briefing.patrol_map import PatrolMap, Pin
from crimeclock_frontend.briefing.printing import printable

_MOST_LEADS = 8
SIGNS = {"up": "▲", "down": "▼", "repeat": "↻", "cluster": "◎"}


def sheet_page(week: Week, district: str | None = None, save_link: str | None = None) -> str:
    """A page for the city and one for each district, or for one alone."""
    week.sheet.district(district)
    names = [district] if district else [None, *(one.name for one in week.sheet.districts)]
    return printable("sheet.html", save_link, week=week, districts=names)


def weekly_briefing(
    week: Week,
    district: str | None,
    study_of: Callable[[str], Study],
    operations: Sequence[tuple[str, str]] = (),
    save_link: str | None = None,
) -> str:
    """`study_of` gives a type's study, for the map. `operations` are names and results."""
    leads = week.leads(district, passed_on=True)
    shown = leads[:_MOST_LEADS]
    ringed = [one for one in shown if one.circle]
    letters = dict(zip(ringed, ascii_uppercase, strict=False))
    rings = [(letters[one], one.circle, bool(one.caution)) for one in ringed if one.circle]
    return printable(
        "weekly.html",
        save_link,
        week=week,
        district=district,
        leads=[(letters.get(one) or SIGNS[one.kind], one) for one in shown],
        more=len(leads) - len(shown),
        map=_map(week, study_of(ringed[0].type.name), rings) if rings else None,
        operations=operations,
    )


def _map(week: Week, study: Study, rings: list[tuple[str, Circle, bool]]) -> PatrolMap:
    pins = []
    for letter, ring, doubtful in rings:
        km = study.grid.projection.to_km(ring.lon, ring.lat)
        outline = shapely.Point(km).buffer(ring.metres / 1000)
        pins.append(Pin(letter, ring.name, km, (), doubtful, outline))
    unshaded = np.zeros(study.grid.size)
    return PatrolMap(study, unshaded, pins, week.city.districts, week.city.streets, len(pins))
