"""The options that say what to fit, which `fit` and `backtest` share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer

from crimeclock.models import MODELS
from crimeclock_frontend.cli import choices, reading
from crimeclock_frontend.cli.gathering import gathered


def option(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description, show_default=False)


Text: TypeAlias = str | None
Texts: TypeAlias = list[str] | None
Number: TypeAlias = float | None


Workers = Annotated[int | None, option("N", "Processes. Default: the cores, up to 4.")]
Sensitive = Annotated[
    bool | None,
    typer.Option(
        "--sensitive/--not-sensitive",
        help="Keep single incidents and addresses out of what is passed on. Default: for sexual, "
        "domestic and child offences.",
        show_default=False,
    ),
]


@dataclass(frozen=True)
class Options:
    model: Annotated[
        Text, option("NAME", f"One of {', '.join(MODELS)}. Default: separable; street to backtest.")
    ] = None
    category: Annotated[Texts, option("NAME", "Repeat to pool several. Default: all.")] = None
    where: reading.Where = None
    sensitive: Sensitive = None
    region: Annotated[Text, option("FILE|W,S,E,N", "Default: drawn round the incidents.")] = None
    cell_size: Annotated[
        Number, option("METRES", "Default: about 236 cells; 200 for the street model.")
    ] = None
    landmark: Annotated[
        Texts, option("NAME=LON,LAT[,METRES]", "A place that may attract incidents.")
    ] = None
    preset: Annotated[
        Text, option("default|paper", "The priors, and what counts as one event.")
    ] = None
    holdout: Annotated[Number, option("P", "Hold out this share of events for `compare`.")] = None
    test_from: Annotated[Text, option("DATE", "Hold out this day and all later ones.")] = None
    start: Annotated[Text, option("DATE", "The first day to use, as 2012-01-31.")] = None
    end: Annotated[Text, option("DATE", "The last day to use.")] = None
    seed: Annotated[int, typer.Option(metavar="N", help="Fixes the split and the draws.")] = 0
    layer: Annotated[
        Texts, option("NAME=FILE[:FIELD]", "Street model: points, or polygons with a value.")
    ] = None
    layer_radius: Annotated[
        Texts, option("LAYER=METRES", "How far a layer's points are felt. Default: 200.")
    ] = None
    other_crimes: Annotated[
        bool, typer.Option(help="Street model: use the other crime types' density.")
    ] = True
    merge_repeats: Annotated[
        bool | None, typer.Option(help="One event for each incident id. The preset decides.")
    ] = None
    day_start: Annotated[str, typer.Option(metavar="HOUR", help="When a weekday begins.")] = "2"
    evening: Annotated[str, typer.Option(metavar="FROM-TO", help="The evening window.")] = "18-2"
    slot_minutes: Annotated[int | None, option("N", "Default: 30, or 60 for hourly data.")] = None
    space_family: Annotated[Text, option("NAME", "exponential (default) or matern32.")] = None
    time_family: Annotated[Text, option("NAME", "cauchy (default) or powered-exponential.")] = None
    alpha: Annotated[Number, option("X", "Shape in time, in (0, 1]. Default: 1.")] = None
    tau: Annotated[Number, option("X", "The Cauchy family's tail. Default: 1.")] = None
    prior: Annotated[Texts, option("NAME=PRIOR", "Such as 'phi_s=uniform(0,3)'.")] = None
    rho: Annotated[Texts, option("LANDMARK=X", "Plug in a landmark's correlation.")] = None
    max_rounds: Annotated[int | None, option("N", "Stop unconverged after N. Default: 40.")] = None

    def given(self) -> dict[str, Any]:
        """As fields of a FitSpec."""
        from shapely.geometry import mapping

        from crimeclock.city.shapes import read_region

        values = {
            "model": self.model,
            "preset": self.preset,
            "categories": self.category,
            "where": self.where,
            "sensitive": self.sensitive,
            "start": self.start,
            "end": self.end,
            "region": None if self.region is None else mapping(read_region(self.region)),
            "region_name": self.region
            and (
                Path(self.region).stem if Path(self.region).is_file() else f"the box {self.region}"
            ),
            "cell_size": self.cell_size,
            "landmarks": choices.landmarks(self.landmark or [], self.rho or []),
            "holdout": self.holdout,
            "test_from": self.test_from,
            "seed": self.seed,
            "merge_repeats": self.merge_repeats,
            "day_start": choices.hour("--day-start", self.day_start),
            "evening": choices.hours("--evening", self.evening),
            "slot_minutes": self.slot_minutes,
            "space_family": self.space_family,
            "time_family": self.time_family,
            "alpha": self.alpha,
            "tau": self.tau,
            "priors": dict(
                choices.named("--prior", "NAME=PRIOR", text) for text in self.prior or []
            ),
            "other_crimes": self.other_crimes,
            "layers": choices.layers(self.layer or [], self.layer_radius or []),
            "max_rounds": self.max_rounds,
        }
        return {name: value for name, value in values.items() if value is not None}


with_options = gathered("options", Options)
