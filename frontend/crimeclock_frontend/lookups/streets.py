"""What to draw under a data set's maps: its street lines, or else its main named places."""

from crimeclock.city.places import NamedPlace
from crimeclock.study.streets import Streets
from crimeclock_workers.store.workspace import Workspace


def dataset_streets(workspace: Workspace, dataset_id: str) -> Streets | None:
    return workspace.streets(dataset_id)


def dataset_places(workspace: Workspace, dataset_id: str) -> list[NamedPlace]:
    return workspace.city(dataset_id).main_places
