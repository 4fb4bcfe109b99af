"""Every role's column: the user's choice where there is one, and otherwise the reader's."""

from collections.abc import Mapping
from difflib import get_close_matches

from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.columns.labels import choose_labels
from crimeclock.incidents.columns.when import choose_times
from crimeclock.incidents.columns.where import choose_places
from crimeclock.incidents.details.place_role import choose_streets
from crimeclock.incidents.options import ROLES
from crimeclock.incidents.reporting.questions import Question, listing
from crimeclock.incidents.values.cells import Text
from crimeclock.incidents.values.words import words_of


def choose_roles(
    sample: Mapping[str, Text], wanted: Mapping[str, str], geometry_crs: str | None, file: str
) -> dict[str, str]:
    chosen = {
        role: name and column_named(name, list(sample), file) for role, name in wanted.items()
    }
    columns = [Column(name, cells) for name, cells in sample.items()]
    roles = choose_times(columns, chosen, file) | choose_places(columns, chosen, geometry_crs, file)
    roles |= choose_labels([c for c in columns if c.name not in roles.values()], chosen)
    roles |= choose_streets([c for c in columns if c.name not in roles.values()], chosen)
    return {role: roles[role] for role in ROLES if role in roles}


def column_named(name: str, names: list[str], file: str) -> str:
    """The file's own spelling. Capitals, accents and spacing may differ."""
    if name in names:
        return name
    if len(alike := [known for known in names if words_of(known) == words_of(name)]) == 1:
        return alike[0]
    close = get_close_matches(name, names, 1)
    raise Question(
        f"{file} has no column {name!r}." + (f" Did you mean {close[0]!r}?" if close else ""),
        "columns",
        f"Its columns are {listing(names)}.",
    )
