"""A new workspace opens on the simulated city, with its weekly round and a comparison under way."""

from datetime import date

from shapely.geometry import mapping

from crimeclock.crime_type import CrimeType
from crimeclock.models import MODELS, recommended_model
from crimeclock.simulation.city import simulated_city
from crimeclock.simulation.geography import OPERATION
from crimeclock.simulation.streets import street_lines
from crimeclock.spec import make_spec
from crimeclock.study.streets import Streets
from crimeclock.weekly.staffing import Rota
from crimeclock_frontend.lookups.operations import Operation, keep_operation
from crimeclock_workers.store.weekly import ROTA, Round
from crimeclock_workers.store.workspace import Workspace

_HOLDOUT = 0.25
_PATROL_HOURS = 6000


def welcome(workspace: Workspace) -> None:
    """Only once: a simulated city that was deleted stays deleted."""
    if workspace.datasets() or workspace.database.setting("welcomed"):
        return
    incidents, region, landmarks = simulated_city()
    dataset = workspace.add_dataset(incidents, region=region, landmarks=landmarks)
    workspace.set_streets(dataset.id, Streets.from_lines(street_lines().items()).to_geojson())
    worked = Operation(
        name=OPERATION.name,
        kind=CrimeType(categories=(OPERATION.category,)),
        first=OPERATION.period[0],
        last=OPERATION.period[1],
        shape=mapping(OPERATION.area),
    )
    keep_operation(workspace, dataset.id, worked)
    shared = {
        "categories": next(iter(incidents.crime_types.values())),
        "region": dataset.region,
        "landmarks": landmarks,
    }
    best = recommended_model().name
    workspace.submit(dataset.id, make_spec(model=best, **shared))
    # The rest wait their turn, so the first map does not wait for them.
    workspace.set_setting(dataset.id, ROTA, Rota(hours=_PATROL_HOURS))
    Round(workspace, workspace.dataset(dataset.id)).begin()
    # The paper's setting: one year, thinned.
    tested = shared | {"start": date(incidents.period[1].year, 1, 1), "holdout": _HOLDOUT}
    for model in MODELS:
        spec = make_spec(model=model, **tested)
        workspace.keep(workspace.submit_in_turn(workspace.dataset(dataset.id), spec).id)
    workspace.database.set_setting("welcomed", "yes")
