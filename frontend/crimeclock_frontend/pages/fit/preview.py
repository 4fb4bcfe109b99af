"""The live map and figures beside the form."""

from typing import Any

import numpy as np
import shapely
from dash import html

from crimeclock.errors import InputError
from crimeclock.sensitive import mostly_sensitive
from crimeclock.study.study import Study
from crimeclock_frontend.lookups.districts import dataset_districts
from crimeclock_frontend.pages.fit.form import Request, Unfinished
from crimeclock_frontend.shell.components import Tone, notice
from crimeclock_frontend.shell.fits import duration
from crimeclock_frontend.shell.maps import Scale, bounds_of, scene
from crimeclock_workers.store.cache import Cache

_looks: Cache[str] = Cache(16)


def preview(request: Request) -> tuple[str, Any, bool]:
    """The map's scene, what to say beneath it, and whether the form can be submitted."""
    workspace, dataset_id = request.workspace, request.dataset_id

    try:
        studies = [workspace.prepare(dataset_id, spec) for spec in request.specs()]
        first = studies[0]
        version = workspace.dataset(dataset_id).version
        asked = (
            version,
            first.sensitive,
            first.spec.model_dump_json(),
            dataset_districts(workspace, dataset_id),
        )
        look = _looks.get(f"{dataset_id} {hash(asked)}", lambda: _scene(request, first))
        return look, _figures(studies, workspace.seconds_to_fit(studies)), True
    except InputError as error:
        tone: Tone = "info" if isinstance(error, Unfinished) else "danger"
        return _scene(request, None), notice(error.message, tone), False


def _scene(request: Request, study: Study | None) -> str:
    """Always framed on the whole city, so that the view holds while the region changes."""
    workspace, form = request.workspace, request.form
    table = workspace.incidents(request.dataset_id).placed
    region = workspace.dataset(request.dataset_id).region
    city = shapely.geometry.shape(region) if region else None
    parts: dict[str, Any] = {
        "districts": dataset_districts(workspace, request.dataset_id),
        "dataset": workspace.dataset(request.dataset_id),
        "bounds": city.bounds if city else bounds_of(table[["lon", "lat"]]),
    }
    if study is None:
        chosen = table[table["category"].isin(form.categories)] if form.categories else table
        parts["private"] = mostly_sensitive(chosen, workspace.city(request.dataset_id).marks)
        return scene("The incidents", outline=city, points=chosen[["lon", "lat"]], **parts)
    counts = study.counts.sum(axis=(1, 2))
    most = max(10, int(counts.max()))
    scale = Scale(
        "Incidents to fit", "in each cell", max(0.5, most / 200), most, log=True, format="count"
    )
    values = np.where(counts > 0, counts, np.nan)
    return scene(
        "The grid", grid=study.grid, values=values, scale=scale, private=study.sensitive, **parts
    )


def _figures(studies: list[Study], seconds: float) -> html.Div:
    study = studies[0]
    figures = [
        (f"{study.events:,}", "incidents to fit"),
        *[(f"{study.outside:,}", "more lie off the map")]
        * bool(study.outside and study.spec.districts),
        *([(f"{study.test.counts.sum():,}", "held out")] if study.test else []),
        (f"{study.grid.size:,}", f"cells of {1000 * study.grid.side:,.0f} m"),
        (f"about {duration(seconds)}", f"for {len(studies)} fits" if studies[1:] else "to fit"),
    ]
    return html.Div([html.Div([html.Strong(n), what]) for n, what in figures], className="stats")
