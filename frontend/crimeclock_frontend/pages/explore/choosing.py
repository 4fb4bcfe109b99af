"""Which crime types Explore opens on, and the way from what it shows to a fit of the same."""

from collections.abc import Mapping
from urllib.parse import urlencode

from crimeclock.crime_type import CrimeType
from crimeclock_frontend.figures.tally import usual_crime_types
from crimeclock_frontend.lookups.filters import Filter
from crimeclock_frontend.pages import parts
from crimeclock_frontend.pages.fit.form import Form, Mark, fields_of
from crimeclock_workers.store.records import DatasetRecord
from crimeclock_workers.store.workspace import Workspace

MOST_ROWS = 6


def opening_types(
    workspace: Workspace, dataset_id: str, known: Mapping[str, CrimeType], query: Mapping[str, str]
) -> tuple[list[str], str]:
    """The roses' crime types and the one looked at closely: by default, the one last fitted."""
    jobs = [job for job in workspace.jobs() if job.dataset_id == dataset_id]
    jobs = [job for job in jobs if job.id == query.get("fit")] or jobs[:1]
    fitted = [
        n for job in jobs for n, kind in known.items() if kind.definition == job.spec.definition
    ]
    usual = usual_crime_types(workspace.incidents(dataset_id))
    rows = parts.chosen_from(query.get("types"), known)[:MOST_ROWS]
    rows = rows or list(dict.fromkeys([*fitted[:1], *usual]))[: max(len(usual), 2)]
    return rows, query["type"] if query.get("type") in known else rows[0]


def fit_address(dataset: DatasetRecord, kind: CrimeType, chosen: Filter) -> str:
    marks = [Mark(**landmark.model_dump()) for landmark in dataset.landmarks]
    form = Form(landmarks=marks, **fields_of(chosen.as_group(kind)))
    return f"/fit?{urlencode({'dataset': dataset.id, 'form': form.to_address()})}"
