"""Short names: of the crime types that a file offers, and of a fit that its maker did not name."""

import re
from itertools import takewhile

from crimeclock.crime_type import CrimeType
from crimeclock.incidents import Incidents
from crimeclock.offences import offences_among, plain_name
from crimeclock.spec import FitSpec

_LONGEST_PART = 40
_OFFERED = {
    "Assault": ("Aggravated assault", "Assault"),
    **{name: (name,) for name in ("Robbery", "Burglary", "Vehicle theft")},
}


def offered_types(incidents: Incidents) -> dict[str, tuple[str, ...]]:
    """The paper's pools and the usual offences, as far as the file has them."""
    offered, offences = dict(incidents.crime_types), offences_among(incidents.categories)
    for label, parts in _OFFERED.items():
        if found := [name for part in parts for name in offences.get(part, ())]:
            offered.setdefault(label, tuple(sorted(found)))
    return offered


def usual_name(incidents: Incidents, spec: FitSpec) -> str:
    """Such as "Robbery", or "Assault, Mission, separable". It heads the briefing."""
    model = None if spec.record.recommended else spec.record.label.lower()
    parts = [_region(spec.region_name), model]
    return ", ".join([usual_subject(incidents, spec), *(_cut(part) for part in parts if part)])


def usual_subject(incidents: Incidents, kind: CrimeType) -> str:
    """Such as "Burglary, residence"."""
    narrowed = " or ".join(plain_name(one.value or "blank") for one in kind.where)
    what = (
        [kind.group] if kind.group else [_subject(incidents, kind.categories), narrowed, kind.times]
    )
    return ", ".join(_cut(part) for part in what if part)


def _subject(incidents: Incidents, categories: tuple[str, ...]) -> str:
    for label, pool in offered_types(incidents).items():
        if set(pool) == set(categories):
            return label
    commonest = sorted(categories, key=lambda name: -incidents.categories.get(name, 0))
    names = [plain_name(name) for name in commonest]
    if len(both := " and ".join(names)) <= _LONGEST_PART or len(names) == 1:
        return both or "All incidents"
    words = zip(*(re.findall(r"\w+", name) for name in names), strict=False)
    if shared := [alike[0] for alike in takewhile(lambda alike: len(set(alike)) == 1, words)]:
        return f"{' '.join(shared)[:25]} ({len(names)} kinds)"
    return f"{_cut(names[0], 26)} and {len(names) - 1} more"


def _region(name: str | None) -> str | None:
    several = (name or "").count(" + ") + 1
    return f"{several} districts" if several > 2 else name


def _cut(text: str, longest: int = _LONGEST_PART) -> str:
    return text if len(text) <= longest else text[: longest - 1].rstrip() + "…"
