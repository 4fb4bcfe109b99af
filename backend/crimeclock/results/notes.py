"""What a reader must be told wherever a fit is shown or exported."""

import re
from collections.abc import Iterable

from crimeclock.study.study import Study

RECORDED = "These are incidents recorded by police, not all crime."
POLICE_INITIATED = "Offences such as these largely trace where officers were sent."
SIMULATED = "Simulated data: no incident here is real."

_FOUND_BY_PATROL = re.compile(
    r"drug|narcot|cannabis|mari[jh]uana|prostitut|\bvice\b|warrant|loiter|disorderly|drunk|liquor"
    r"|gambl|trespass|weapons? (law|vio|off|carry|poss)|possession of weap|under the influence"
    r"|\bd[uw]i\b|traffic vio|droga|estupefac|stupéf|betäubung",
    re.IGNORECASE,
)


def found_by_patrol(categories: Iterable[str]) -> bool:
    return any(_FOUND_BY_PATROL.search(name) for name in categories)


def recorded_note(categories: Iterable[str] = ()) -> str:
    """The one quiet line under every map and in every export."""
    return f"{RECORDED} {POLICE_INITIATED}" if found_by_patrol(categories) else RECORDED


def data_note(study: Study) -> str:
    return SIMULATED if study.simulated else recorded_note(study.spec.offence_words)
