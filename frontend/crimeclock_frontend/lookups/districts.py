"""A data set's districts, as the pages and the downloads see them."""

from contextlib import suppress

from crimeclock.city.districts import District
from crimeclock.errors import InputError
from crimeclock.results.fit import Fit
from crimeclock.study.recorded import districts_of
from crimeclock.study.shares import weighed
from crimeclock_workers.store.workspace import Workspace

_AHEAD = 3  # data sets


def dataset_districts(workspace: Workspace, dataset_id: str) -> tuple[District, ...]:
    """The uploaded polygons, or else outlines traced from the file's district column."""
    return workspace.city(dataset_id).districts


def fit_districts(workspace: Workspace, job_id: str, fit: Fit) -> tuple[District, ...]:
    """Those of the rows that a fit was made from, each with its shares of the fit's cells."""
    city = workspace.job_city(job_id)
    return weighed(fit.study, districts_of(fit.study, city.districts), city)


def trace_ahead(workspace: Workspace) -> None:
    """Those of the data sets last fitted, so that the first map of each need not wait."""
    for dataset_id in list(dict.fromkeys(job.dataset_id for job in workspace.jobs()))[:_AHEAD]:
        with suppress(InputError):  # a page that needs them will say what is wrong
            dataset_districts(workspace, dataset_id)
