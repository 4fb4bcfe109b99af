"""A new workspace opens on the simulated city, with two fits under way."""

from crimeclock.simulation.city import simulated_city
from crimeclock.spec import make_spec
from crimeclock_workers.store.workspace import Workspace

_MODELS = ("separable", "nhpp")  # the first gives the first map; with the second, a comparison
_HOLDOUT = 0.25


def welcome(workspace: Workspace) -> None:
    """Only once: a simulated city that was deleted stays deleted."""
    if workspace.datasets() or workspace.database.setting("welcomed"):
        return
    incidents, region, landmarks = simulated_city()
    dataset = workspace.add_dataset(incidents, region=region, landmarks=landmarks)
    categories = next(iter(incidents.crime_types.values()))
    for model in _MODELS:
        spec = make_spec(
            model=model,
            categories=categories,
            region=dataset.region,
            landmarks=landmarks,
            holdout=_HOLDOUT,
        )
        workspace.submit(dataset.id, spec)
    workspace.database.set_setting("welcomed", "yes")
