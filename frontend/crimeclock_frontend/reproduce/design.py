"""The paper's analyses as studies, ready to fit."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry import mapping
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import FloatArray
from crimeclock.errors import InputError
from crimeclock.fitting.build import build_study
from crimeclock.incidents import Incidents
from crimeclock.paper.simulator import complete, draw_rate
from crimeclock.simulation.geography import LANDMARKS, OUTLINE, YEAR
from crimeclock.simulation.patterns import blank_study, pattern
from crimeclock.simulation.points import expected_total
from crimeclock.spec import FitSpec, ModelName, make_spec
from crimeclock.study.study import Study
from crimeclock_frontend.reproduce import published

MODELS: tuple[ModelName, ...] = ("nhpp", "separable", "nonseparable")
WHOLE = "whole"  # the role of the fit to every event, which gives the estimates
_NEXT_YEAR = (date(2013, 1, 1), date(2013, 12, 31))
# The paper's simulations have one mu and one delta, not seven of each.
_ONE_RATE = {"rates": "normal(0.02, 5, 100)"}


class Area(NamedTuple):
    name: str
    shape: BaseGeometry
    cell_size: float  # metres
    model: ModelName  # the paper's choice for it


CITY = Area("city", OUTLINE, 780, "separable")
# The paper gives no bounds. Of the squares round the Tenderloin, this best matches its counts.
SUBREGION = Area("subregion", shapely.box(-122.4455, 37.7515, -122.392, 37.794), 590, MODELS[2])


@dataclass(frozen=True)
class Design:
    city: Area = CITY
    subregion: Area = SUBREGION
    settings: dict[str, Any] = field(default_factory=dict)  # of FitSpec, for every fit

    def spec(self, area: Area, model: ModelName, **more: Any) -> FitSpec:
        place = {"region": mapping(area.shape), "cell_size": area.cell_size, "landmarks": LANDMARKS}
        return make_spec(model=model, preset="paper", **(place | self.settings | more))


class Truth(NamedTuple):
    rate: FloatArray  # [N, M, 7] incidents per km2 per hour
    level: float  # the paper's mu, in the same unit
    replicate: Incidents  # a second pattern from the same rate, to test on


@dataclass(frozen=True, eq=False)
class Case:
    """One data set in one area. Its studies are keyed by model, and one may be `WHOLE`."""

    subject: str
    area: Area
    studies: dict[str, Study]
    truth: Truth | None = None

    @property
    def key(self) -> str:
        return _key(self.subject, self.area)

    @property
    def title(self) -> str:
        return f"{self.subject}, {self.area.name}"


def _key(subject: str, area: Area) -> str:
    return f"{subject} {area.name}".lower().replace(" ", "-")


def simulated_cases(design: Design) -> list[Case]:
    return [
        _simulated(design, design.city, MODELS[:2]),
        _simulated(design, design.subregion, MODELS[1:]),
    ]


def _simulated(design: Design, area: Area, models: tuple[ModelName, ...]) -> Case:
    key = _key("Simulated", area)
    stated = published.TRUTH[key] | {"phi_s": published.TRUTH[key]["phi_s"] / published.KM_PER_UNIT}
    blank = blank_study(design.spec(area, area.model), YEAR)
    rng = np.random.default_rng([blank.spec.seed, published.EVENTS[key]])
    rate = draw_rate(blank, complete(blank.spec, stated), rng)
    scale = published.EVENTS[key] / expected_total(rate, blank.grid, blank.clock, YEAR)
    incidents, replicate = (pattern(blank, rate * scale, y, None, rng) for y in (YEAR, _NEXT_YEAR))
    known = [mark.model_copy(update={"rho": stated[f"rho[{mark.name}]"]}) for mark in LANDMARKS]
    studies: dict[str, Study] = {}
    for model in models:
        marks = LANDMARKS if model == "nhpp" else known
        spec = design.spec(area, model, landmarks=marks, priors=_ONE_RATE)
        studies[model] = build_study(incidents, spec)
    truth = Truth(rate * scale, scale * float(np.exp(stated["sigma2"] / 2)), replicate)
    return Case("Simulated", area, studies, truth)


def real_cases(design: Design, incidents: Incidents) -> list[Case]:
    if len(incidents.crime_types) < 3:
        raise InputError(
            f"{incidents.name} lacks the paper's crime types: assault, burglary, robbery and "
            "drugs. Give San Francisco's incidents of 2012 (`crimeclock download` fetches them), "
            "or no file for the simulations alone."
        )
    cases = []
    for area in (design.city, design.subregion):
        for subject, categories in incidents.crime_types.items():
            specs: dict[str, FitSpec] = {
                model: design.spec(area, model, categories=categories, holdout=0.5)
                for model in MODELS
            }
            specs[WHOLE] = design.spec(area, area.model, categories=categories)
            studies = {role: build_study(incidents, spec) for role, spec in specs.items()}
            cases.append(Case(subject, area, studies))
    return cases
