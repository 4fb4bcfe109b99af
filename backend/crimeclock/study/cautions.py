"""Hot spots that may come from how incidents were recorded."""

from typing import TYPE_CHECKING

from crimeclock.study.gazetteer import SEVERAL, Suspect
from crimeclock.study.naming import cell_names
from crimeclock.study.study import Study

if TYPE_CHECKING:
    import pandas as pd

    from crimeclock.incidents import Incidents

_NEARLY_ALL = 0.8
_MARKED_SHARE = 0.05  # of a cell's events, from which its row is marked
_NOTED_SHARE = 0.2  # and from which the whole fit carries a note


def find_suspects(
    incidents: "Incidents", events: "pd.DataFrame", sensitive: bool = False
) -> tuple[Suspect, ...]:
    """The file's suspicious points that hold several of the `events`, which have a `cell`.

    A point that owes half its rows to a `sensitive` crime type may be a victim's home.
    """
    from crimeclock.incidents.checks.suspicious import at_address  # opening a fit needs no reader

    table, found = incidents.table, []
    for point in incidents.report.suspicious_points:
        here, all_here = (
            rows[at_address(point.lon, point.lat, rows["lon"].to_numpy(), rows["lat"].to_numpy())]
            for rows in (events, table)
        )
        if sensitive and 2 * len(here) >= all_here["incident"].nunique():
            continue
        names = here.loc[here["place"] != "", "place"].value_counts()
        name = str(names.index[0]) if len(names) and names.iloc[0] >= SEVERAL else ""
        mix = all_here["category"].value_counts(normalize=True)
        for cell, count in here["cell"].value_counts().loc[lambda n: n >= SEVERAL].items():
            telling = mix.iloc[0] >= _NEARLY_ALL and len(incidents.categories) > 1
            share = round(float(count / (events["cell"] == cell).sum()), 4)
            found.append(Suspect(int(cell), share, name, str(mix.index[0]) if telling else ""))
    return tuple(found)


def cell_cautions(study: Study) -> dict[int, str]:
    """What to say in the row of each cell that holds a suspect point."""
    said: dict[int, list[str]] = {}
    naming = {(place.cell, place.name) for place in study.gazetteer.places}
    for suspect in study.gazetteer.suspects:
        if suspect.share < _MARKED_SHARE and (suspect.cell, suspect.name) not in naming:
            continue
        at = f"one point ({suspect.name})" if suspect.name else "one point"
        said.setdefault(suspect.cell, []).append(
            f"{_percent(suspect)} of the incidents here are recorded at {at}, {_guess(suspect)}."
        )
    return {cell: " ".join(sentences) for cell, sentences in said.items()}


def caution_notes(study: Study) -> tuple[str, ...]:
    """A sentence for each cell that owes much to a suspect point."""
    large = [each for each in study.gazetteer.suspects if each.share >= _NOTED_SHARE]
    names = cell_names(study) if any(not each.name for each in large) else []
    return tuple(
        f"{each.name or names[each.cell]}: {_percent(each)} of the incidents in this cell are "
        f"recorded at one point, {_guess(each)}."
        for each in large
    )


def _percent(suspect: Suspect) -> str:
    return f"{max(suspect.share, 0.01):.0%}"


def _guess(suspect: Suspect) -> str:
    if suspect.offence:
        return f"where nearly all are {suspect.offence}: perhaps premises that report every case"
    return "perhaps a police station or a default address"
