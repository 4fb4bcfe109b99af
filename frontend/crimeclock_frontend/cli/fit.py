"""`crimeclock fit`."""

import os
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from crimeclock.errors import InputError
from crimeclock.models import MODELS
from crimeclock.sampling.pool import ONE_THREAD, batch_runner
from crimeclock_frontend.cli import reading, selecting, specifying
from crimeclock_frontend.cli.output import AsJson, print_json, progress_bar, warn
from crimeclock_frontend.cli.specifying import option

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit
    from crimeclock.sampling.rounds import Progress


@reading.with_reader
@specifying.with_options
def command(
    files: reading.Files,
    out: Annotated[Path, option("FIT.nc", "Where to write the fit.")],
    *,
    options: specifying.Options,
    update: Annotated[
        Path | None, option("OLD.nc", "Refit with this fit's choices and grid, starting from it.")
    ] = None,
    streets: Annotated[
        Path | None, option("FILE", "Street centre lines, for the street model's blocks.")
    ] = None,
    street_field: selecting.StreetField = None,
    workers: specifying.Workers = None,
    reader: reading.Reader,
    as_json: AsJson = False,
) -> None:
    """Fit a model to one or more incident files, and write the fit."""
    if out.resolve() in map(Path.resolve, files):
        raise InputError(f"--out would overwrite the incidents in {out}. Name another file.")
    # The cores are the samplers', and then those of two threads here. BLAS's own would only spin.
    os.environ.update(ONE_THREAD | dict(os.environ))
    # The samplers' processes start first, and load while this one imports and reads.
    model = None if update else MODELS.get(options.model or "")
    samplers = list(model.steps.values()) if model else []
    with (
        batch_runner(workers, samplers) as run_batch,
        progress_bar() as show,
        ThreadPoolExecutor(1) as aside,
    ):
        from crimeclock.city.city import City
        from crimeclock.files import check_writable
        from crimeclock.fitting.build import build_study
        from crimeclock.fitting.local import finish
        from crimeclock.fitting.update import check_history_kept, kept_streets, updated_spec
        from crimeclock.spec import make_spec

        check_writable(out)
        given = options.given()
        old = _load(update) if update else None
        spec = updated_spec(old.spec, **_unusual(given)) if old else make_spec(**given)
        if streets and not spec.record.has_blocks:
            raise InputError(
                f"The {spec.model} model has no blocks, so it makes no use of street lines.",
                terminal="Add --model street, or give the lines to `plan` or `report`.",
            )
        show("Reading the incidents", 0)
        incidents = reader.read(files, spec.seed, spec.where)
        region = City(incidents).region
        lines = selecting.streets_in(streets, street_field, region, reader.encoding)
        city = City(incidents, streets=lines or kept_streets(old.study if old else None))
        study = build_study(city, spec, like=old.study if old else None)
        if old:
            check_history_kept(study, old.study)
        for warning in incidents.warnings:
            warn(warning)
        aside.submit(import_module, "crimeclock.results.netcdf")  # slow, and needed at the end
        fit = finish(study, run_batch, lambda step: show(_describe(step), step.fraction), old)

        from crimeclock_frontend.cli.estimates import fit_document, print_fit

        document = aside.submit(fit_document, fit)  # the fit keeps what this works out
        fit.save(out)

    if as_json:
        print_json(document.result())
    else:
        print_fit(fit, out)
    for note in fit.notes:
        warn(note)


def _load(path: Path) -> "Fit":
    from crimeclock.results.storage import load_fit

    return load_fit(path)


def _unusual(values: dict[str, Any]) -> dict[str, Any]:
    """Those that were typed, as far as can be told: a flag left out has the spec's default."""
    from crimeclock.spec import make_spec

    usual = dict(make_spec())
    return {name: value for name, value in values.items() if value not in (usual[name], [], ())}


def _describe(progress: "Progress") -> str:
    if progress.ess is None:
        return progress.stage
    return f"{progress.stage}: smallest ESS {progress.ess:.0f}, worst R-hat {progress.r_hat:.3f}"
