"""Joining a category to the one that it became."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from crimeclock.errors import InputError
from crimeclock.incidents.incidents import Incidents, standardise
from crimeclock.incidents.reporting.questions import listing


def renamed(incidents: Incidents, pairs: Mapping[str, str] | Iterable[str]) -> Incidents:
    """From old names to new, or from texts such as "BURGLARY=BREAKING AND ENTERING"."""
    if not isinstance(pairs, Mapping):
        pairs = dict(map(_pair, [pairs] if isinstance(pairs, str) else pairs))
    known = {name.casefold(): name for name in (*incidents.report.renamed, *incidents.categories)}
    for name in (*pairs, *pairs.values()):
        if name.casefold() not in known:
            raise InputError(
                f"{incidents.name} has no category {name!r} to join. Its categories include "
                f"{listing(incidents.categories, 12)}."
            )
    spelt = {known[old.casefold()]: known[new.casefold()] for old, new in pairs.items()}
    return with_new_names(incidents, spelt)


def with_new_names(incidents: Incidents, pairs: Mapping[str, str]) -> Incidents:
    """The report remembers them, for later files and for fits that ask by an old name."""
    if not pairs:
        return incidents
    names = dict(incidents.report.renamed)
    for old, new in pairs.items():
        if (new := names.get(new, new)) != old:
            names = {first: new if last == old else last for first, last in names.items()}
            names[old] = new
    categories = incidents.table["category"].map(lambda name: names.get(name, name), "ignore")
    table = standardise(incidents.table.assign(category=categories))
    report = incidents.report.model_copy(update={"renamed": names})
    return replace(incidents, table=table, report=report)


def _pair(text: str) -> tuple[str, str]:
    old, _, new = (part.strip() for part in text.partition("="))
    if not (old and new):
        raise InputError(f"{text!r} does not name two categories. Write it as OLD=NEW.")
    return old, new
