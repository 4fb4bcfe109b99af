"""What to draw under a data set's maps: its street lines, or else its main named places."""

from functools import lru_cache

from crimeclock.study.gazetteer import SEVERAL
from crimeclock.study.naming import NamedPlace
from crimeclock.study.streets import Streets
from crimeclock_workers.store.workspace import Workspace

_MOST_PLACES = 600


def dataset_streets(workspace: Workspace, dataset_id: str) -> Streets | None:
    return workspace.streets(dataset_id)


def dataset_places(workspace: Workspace, dataset_id: str) -> list[NamedPlace]:
    """The commonest first. Each has several incidents behind it."""
    return _places(workspace, dataset_id, workspace.dataset(dataset_id).version)


@lru_cache(16)
def _places(workspace: Workspace, dataset_id: str, version: int) -> list[NamedPlace]:
    table = workspace.incidents(dataset_id, version).placed
    rows = table[table["place"] != ""].drop_duplicates("incident")
    # A street's name may recur all over town, so a place is a name within about 100 m.
    counts = rows.groupby(
        ["place", rows["lon"].round(3), rows["lat"].round(3)], observed=True
    ).size()
    spots = counts[counts >= SEVERAL].sort_values(ascending=False, kind="stable").index.to_frame()
    kept = spots.drop_duplicates("place").head(_MOST_PLACES)
    return [NamedPlace(*row) for row in kept.itertuples(index=False)]
