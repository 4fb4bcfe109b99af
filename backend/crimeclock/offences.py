"""The main offences, told by the names that a file gives its categories."""

import re
from collections.abc import Iterable

_VEHICLE = r"(vehicle|auto|\bcar\b)"
# What a name holds, and what it must not. Many files split an offence into kinds, such as
# ROBBERY-STREET-GUN. A category belongs to the first offence that it matches.
_PATTERNS = {
    "Homicide": (r"homicid|murder", r"justifi|vehic|attempt|(?<!non)(?<!non-)negligen"),
    "Sexual offences": (
        r"\brape|sodomy|sex.*(assault|abuse|offen[cs]e|crime|battery|contact)",
        r"non.?forcible|prostitut",
    ),
    "Robbery": (r"robbery|carjack", None),
    "Aggravated assault": (r"assault|battery", r"^(?!.*(\bagg|felony|deadly|dangerous))|non.?agg"),
    "Assault": (r"assault|battery", None),
    "Burglary": (r"burglary|break(ing)?\W+(and\W+)?enter", rf"{_VEHICLE}|tool|alarm"),
    "Vehicle theft": (
        rf"{_VEHICLE}\W+(theft|stolen)|stolen\W+(motor )?{_VEHICLE}"
        rf"|(theft|larceny) of (a )?(motor )?{_VEHICLE}",
        r"from|parts|access|recover",
    ),
    "Theft": (
        rf"theft|larceny|shoplift|pickpocket|burglary.*{_VEHICLE}|{_VEHICLE}.*burglary",
        r"identity|fraud|recover|service",
    ),
    "Vandalism": (r"vandalism|mischief|criminal damage|destruction", None),
    "Drugs": (r"drug|narcotic", r"driving|influence"),
}
TOTALS = {
    "Violent total": ("Homicide", "Sexual offences", "Robbery", "Aggravated assault", "Assault"),
    "Property total": ("Burglary", "Vehicle theft", "Theft"),
}


def offences_among(categories: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """Each main offence that is there, gravest first, with its categories."""
    found: dict[str, list[str]] = {offence: [] for offence in _PATTERNS}
    for name in sorted(categories):
        for offence, (holds, lacks) in _PATTERNS.items():
            if re.search(holds, name, re.I) and not (lacks and re.search(lacks, name, re.I)):
                found[offence].append(name)
                break
    return {offence: tuple(names) for offence, names in found.items() if names}


def plain_name(category: str) -> str:
    """Not in capitals, and not all in small letters."""
    return category.capitalize() if category.isupper() or category.islower() else category
