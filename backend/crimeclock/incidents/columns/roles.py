"""Every role's column: the user's choice where there is one, and otherwise the reader's."""

from collections.abc import Mapping
from difflib import get_close_matches

from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.columns.counts import choose_count
from crimeclock.incidents.columns.identity import Lookup, choose_id
from crimeclock.incidents.columns.labels import choose_labels, is_by_night
from crimeclock.incidents.columns.rivals import Choice
from crimeclock.incidents.columns.streets import choose_streets
from crimeclock.incidents.columns.when import choose_times, repeats_a_plain_clock
from crimeclock.incidents.columns.where import choose_places
from crimeclock.incidents.options import ROLES, ReadOptions
from crimeclock.incidents.reporting.questions import Question, listing
from crimeclock.incidents.values.words import words_of


def choose_roles(
    sample: Mapping[str, Column],
    lookup: Lookup,
    options: ReadOptions,
    geometry_crs: str | None,
    file: str,
) -> Choice:
    wanted = options.columns.items()
    chosen = {role: name and column_named(name, list(sample), file) for role, name in wanted}
    columns = list(sample.values())
    choice = choose_times(columns, chosen, file)
    where, points = choose_places(columns, chosen, geometry_crs, bool(options.crs), file)
    choice |= where

    def free() -> list[Column]:
        return [column for column in columns if column.name not in choice.roles.values()]

    unclaimed = [c for c in free() if c.name not in chosen.values() or c.name == chosen.get("id")]
    choice |= choose_id(unclaimed, choice.roles, chosen, lookup)
    choice |= choose_count(free(), chosen, "id" in choice.roles)
    choice |= choose_labels(free(), chosen, points)
    roles = choice.roles | choose_streets(free(), chosen)
    by_night = is_by_night(columns, roles.get("category"), file)
    roles = {role: roles[role] for role in ROLES if role in roles}
    return Choice(roles, choice.rivals, by_night, repeats_a_plain_clock(columns, roles))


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
