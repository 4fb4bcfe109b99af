"""`crimeclock simulate`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from crimeclock.errors import InputError
from crimeclock_frontend.cli import choices


def _option(metavar: str, description: str, **more: Any) -> Any:
    return typer.Option(metavar=metavar, help=description, show_default=False, **more)


Text = str | None
Texts = list[str] | None
Number = float | None
_DAY = ["%Y-%m-%d"]


def command(
    out: Annotated[Path, _option("FILE", "Where to write: .csv, .csv.gz or .parquet.")],
    fit: Annotated[
        Path | None, typer.Argument(metavar="[FIT.nc]", help="Draw from this fit's posterior.")
    ] = None,
    model: Annotated[Text, _option("NAME", "nhpp, separable, nonseparable or street.")] = None,
    parameter: Annotated[Texts, _option("NAME=X", "Such as sigma2=1.5 or 'mu[Fri]=0.02'.")] = None,
    events: Annotated[Number, _option("N", "Scale the rate to expect so many incidents.")] = None,
    start: Annotated[datetime | None, _option("DATE", "The first day.", formats=_DAY)] = None,
    end: Annotated[datetime | None, _option("DATE", "The last day.", formats=_DAY)] = None,
    region: Annotated[Text, _option("FILE|W,S,E,N", "Default: a rough San Francisco.")] = None,
    cell_size: Annotated[Number, _option("METRES", "Default: as for `fit`.")] = None,
    landmark: Annotated[Texts, _option("NAME=LON,LAT[,METRES]", "Repeat for several.")] = None,
    space_family: Annotated[Text, _option("NAME", "exponential (default) or matern32.")] = None,
    time_family: Annotated[Text, _option("NAME", "cauchy or powered-exponential.")] = None,
    alpha: Annotated[Number, _option("X", "Shape in time, in (0, 1]. Default: 1.")] = None,
    tau: Annotated[Number, _option("X", "The Cauchy family's tail. Default: 1.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Fixes the incidents.")] = 0,
) -> None:
    """Write simulated incidents from a fit or a model or, given neither, the simulated city."""
    from crimeclock.city.shapes import read_region
    from crimeclock.results.storage import load_fit
    from crimeclock.simulation import simulate
    from crimeclock.simulation.city import simulated_city
    from crimeclock.simulation.writing import check_destination, write_incidents

    check_destination(out)
    values: dict[str, Any] = {
        "model": model,
        "parameters": dict(map(_parameter, parameter)) if parameter else None,
        "events": events,
        "start": start and start.date(),
        "end": end and end.date(),
        "region": None if region is None else read_region(region),
        "cell_size": cell_size,
        "landmarks": choices.landmarks(landmark, []) if landmark else None,
        "space_family": space_family,
        "time_family": time_family,
        "alpha": alpha,
        "tau": tau,
    }
    stated = {name: value for name, value in values.items() if value is not None}
    if fit or stated:
        incidents = simulate(load_fit(fit) if fit else None, seed=seed, **stated)
    else:
        incidents = simulated_city(seed)[0]
    write_incidents(incidents, out)
    first, last = incidents.period
    print(f"{incidents.name}: {len(incidents):,} incidents, {first} to {last}. Wrote {out}")


def _parameter(text: str) -> tuple[str, float]:
    form = "NAME=NUMBER, such as sigma2=1.5"
    name, value = choices.named("--parameter", form, text)
    try:
        return name, float(value)
    except ValueError:
        raise InputError(f"--parameter takes {form}, not {text!r}.") from None
