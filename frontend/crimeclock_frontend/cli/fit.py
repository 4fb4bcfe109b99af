"""`crimeclock fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import typer

from crimeclock.errors import InputError
from crimeclock.models import MODELS
from crimeclock.sampling.pool import batch_runner
from crimeclock_frontend.cli import choices, reading
from crimeclock_frontend.cli.output import AsJson, print_json, progress_bar, warn

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit
    from crimeclock.sampling.rounds import Progress


def _option(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description, show_default=False)


Text: TypeAlias = str | None
Texts: TypeAlias = list[str] | None
Number: TypeAlias = float | None


@reading.with_reader
def command(
    files: reading.Files,
    out: Annotated[Path, _option("FIT.nc", "Where to write the fit.")],
    model: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(MODELS)}.")
    ] = "separable",
    category: Annotated[Texts, _option("NAME", "Repeat to pool several. Default: all.")] = None,
    where: reading.Where = None,
    region: Annotated[Text, _option("FILE|W,S,E,N", "Default: drawn round the incidents.")] = None,
    cell_size: Annotated[
        Number, _option("METRES", "Default: about 236 cells; 200 for the street model.")
    ] = None,
    landmark: Annotated[
        Texts, _option("NAME=LON,LAT[,METRES]", "A place that may attract incidents.")
    ] = None,
    preset: Annotated[
        Text, _option("default|paper", "The priors, and what counts as one event.")
    ] = None,
    holdout: Annotated[Number, _option("P", "Hold out this share of events for `compare`.")] = None,
    test_from: Annotated[Text, _option("DATE", "Hold out this day and all later ones.")] = None,
    start: Annotated[Text, _option("DATE", "The first day to use, as 2012-01-31.")] = None,
    end: Annotated[Text, _option("DATE", "The last day to use.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Fixes the split and the draws.")] = 0,
    layer: Annotated[
        Texts, _option("NAME=FILE[:FIELD]", "Street model: points, or polygons with a value.")
    ] = None,
    layer_radius: Annotated[
        Texts, _option("LAYER=METRES", "How far a layer's points are felt. Default: 200.")
    ] = None,
    other_crimes: Annotated[
        bool, typer.Option(help="Street model: use the other crime types' density.")
    ] = True,
    merge_repeats: Annotated[
        bool | None, typer.Option(help="One event for each incident id. The preset decides.")
    ] = None,
    day_start: Annotated[str, typer.Option(metavar="HOUR", help="When a weekday begins.")] = "2",
    evening: Annotated[str, typer.Option(metavar="FROM-TO", help="The evening window.")] = "18-2",
    slot_minutes: Annotated[int | None, _option("N", "Default: 30, or 60 for hourly data.")] = None,
    space_family: Annotated[Text, _option("NAME", "exponential (default) or matern32.")] = None,
    time_family: Annotated[
        Text, _option("NAME", "cauchy (default) or powered-exponential.")
    ] = None,
    alpha: Annotated[Number, _option("X", "Shape in time, in (0, 1]. Default: 1.")] = None,
    tau: Annotated[Number, _option("X", "The Cauchy family's tail. Default: 1.")] = None,
    prior: Annotated[Texts, _option("NAME=PRIOR", "Such as 'phi_s=uniform(0,3)'.")] = None,
    rho: Annotated[Texts, _option("LANDMARK=X", "Plug in a landmark's correlation.")] = None,
    max_rounds: Annotated[
        int | None, _option("N", "Stop unconverged after N. Default: 40.")
    ] = None,
    update: Annotated[
        Path | None, _option("OLD.nc", "Refit with this fit's choices and grid, starting from it.")
    ] = None,
    workers: Annotated[int | None, _option("N", "Processes. Default: the cores, up to 4.")] = None,
    *,
    reader: reading.Reader,
    as_json: AsJson = False,
) -> None:
    """Fit a model to one or more incident files, and write the fit."""
    if out.resolve() in map(Path.resolve, files):
        raise InputError(f"--out would overwrite the incidents in {out}. Name another file.")
    # The samplers' processes start first, and load while this one imports and reads.
    with batch_runner(workers) as run_batch, progress_bar() as show:
        from shapely.geometry import mapping

        from crimeclock.files import check_writable
        from crimeclock.fitting.local import finish
        from crimeclock.fitting.update import updated_spec
        from crimeclock.spec import make_spec
        from crimeclock.study.build import build_study
        from crimeclock.study.shapes import read_region

        check_writable(out)
        values = {
            "model": model,
            "preset": preset,
            "categories": category,
            "where": where,
            "start": start,
            "end": end,
            "region": None if region is None else mapping(read_region(region)),
            "cell_size": cell_size,
            "landmarks": choices.landmarks(landmark or [], rho or []),
            "holdout": holdout,
            "test_from": test_from,
            "seed": seed,
            "merge_repeats": merge_repeats,
            "day_start": choices.hour("--day-start", day_start),
            "evening": choices.hours("--evening", evening),
            "slot_minutes": slot_minutes,
            "space_family": space_family,
            "time_family": time_family,
            "alpha": alpha,
            "tau": tau,
            "priors": dict(choices.named("--prior", "NAME=PRIOR", text) for text in prior or []),
            "other_crimes": other_crimes,
            "layers": choices.layers(layer or [], layer_radius or []),
            "max_rounds": max_rounds,
        }
        given = {name: value for name, value in values.items() if value is not None}
        old = _load(update) if update else None
        spec = updated_spec(old.spec, **_unusual(given)) if old else make_spec(**given)
        show("Reading the incidents", 0)
        incidents = reader.read(files, spec.seed, spec.where)
        study = build_study(incidents, spec, like=old.study if old else None)
        for warning in incidents.report.warnings:
            warn(warning)
        fit = finish(study, run_batch, lambda step: show(_describe(step), step.fraction), old)
        fit.save(out)

    from crimeclock_frontend.cli.estimates import fit_document, print_fit

    if as_json:
        print_json(fit_document(fit))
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
