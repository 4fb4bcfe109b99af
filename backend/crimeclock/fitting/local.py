"""Fits on this machine's own processes, with no broker."""

import time
from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any, TypeAlias

from shapely.geometry import mapping
from shapely.geometry.base import BaseGeometry

from crimeclock.city.city import City
from crimeclock.city.shapes import read_region
from crimeclock.city.streets import Streets, read_streets
from crimeclock.fitting.build import build_study
from crimeclock.fitting.run import FitRun
from crimeclock.fitting.update import check_history_kept, kept_streets, updated_spec
from crimeclock.incidents import Incidents, read_incidents
from crimeclock.incidents.files import PathText
from crimeclock.results.fit import Fit
from crimeclock.sampling.pool import RunBatch, batch_runner
from crimeclock.sampling.rounds import Progress
from crimeclock.spec import FitSpec, make_spec
from crimeclock.study.study import Study

OnProgress: TypeAlias = Callable[[Progress], None]


def fit(
    incidents: Incidents | PathText | Sequence[PathText],
    spec: FitSpec | None = None,
    *,
    update: Fit | str | PathLike[str] | None = None,
    streets: Streets | str | PathLike[str] | None = None,
    workers: int | None = None,
    on_progress: OnProgress | None = None,
    **choices: Any,
) -> Fit:
    """Fit a model to incidents, or to files of them, until the chains converge.

    `choices` are fields of FitSpec, and override those of `spec`. As a choice, `region` may also
    be a shapely shape, a file or "W,S,E,N". The draws do not depend on the number of `workers`.

    `update` is an older fit, or its file: its choices and grid are kept, and the sampler starts
    from what it learnt. `streets` are centre lines, or their file, for the street model's blocks.
    """
    choices = dict(spec or {}) | spec_choices(choices)
    if isinstance(update, str | PathLike):
        from crimeclock.results.storage import load_fit  # needs h5py, slow to import

        update = load_fit(update)
    spec = updated_spec(update.spec, **choices) if update else make_spec(**choices)
    with batch_runner(workers, spec.record.steps.values()) as run_batch:
        if not isinstance(incidents, Incidents):
            incidents = read_incidents(incidents, where=spec.where)
        if isinstance(streets, str | PathLike):
            streets = read_streets(streets)
        city = City(incidents, streets=streets or kept_streets(update.study if update else None))
        study = build_study(city, spec, like=update.study if update else None)
        if update:
            check_history_kept(study, update.study)
        return finish(study, run_batch, on_progress, update)


def spec_choices(choices: dict[str, Any]) -> dict[str, Any]:
    """With a region and a single category in the form that FitSpec takes."""
    choices = dict(choices)
    if isinstance(region := choices.get("region"), str | PathLike):
        region = read_region(str(region))
    if isinstance(region, BaseGeometry):
        choices["region"] = mapping(region)
    if isinstance(choices.get("categories"), str):
        choices["categories"] = (choices["categories"],)
    return choices


def fit_study(
    study: Study, workers: int | None = None, on_progress: OnProgress | None = None
) -> Fit:
    with batch_runner(workers) as run_batch:
        return finish(study, run_batch, on_progress)


def finish(
    study: Study,
    run_batch: RunBatch,
    on_progress: OnProgress | None = None,
    start: Fit | None = None,
) -> Fit:
    run, started = FitRun(study, start), time.perf_counter()
    report = on_progress or (lambda progress: None)
    report(run.progress)
    while run.batch:
        run.advance(run_batch(run.batch.tasks))
        report(run.progress)
    result = run.fit(time.perf_counter() - started)
    assert result
    return result
