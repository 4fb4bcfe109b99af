"""What the form holds, and the fits that it asks for."""

import base64
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import shapely
from pydantic import BaseModel, ValidationError
from shapely.geometry.base import BaseGeometry

from crimeclock.city.districts import District
from crimeclock.city.shapes import read_region
from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from crimeclock.group import Group
from crimeclock.models import MODELS, recommended_model
from crimeclock.models.priors import PAPER_PRIORS
from crimeclock.spec import FitSpec, ModelName, make_spec
from crimeclock_frontend.lookups.filters import Filter
from crimeclock_frontend.pages.fit.shelf import shelve, shelved
from crimeclock_workers.store.records import DatasetRecord
from crimeclock_workers.store.workspace import Workspace

# A number box holds text while it is empty or half typed.
Typed: TypeAlias = int | float | str | None


class Mark(BaseModel):
    name: str = ""
    lon: Typed = None
    lat: Typed = None
    radius: Typed = None
    rho: Typed = None


class LayerChoice(BaseModel):
    file: str  # a key of the shelf
    field: str | None = None
    radius: Typed = None


class Form(BaseModel):
    """Every control's value, as the browser has it. FitSpec does the checking."""

    categories: list[str] = []
    filter: Filter = Filter()
    start: str | None = None
    end: str | None = None
    region: Literal["whole", "districts", "box", "file"] = "whole"
    districts: list[str] = []
    box: str = ""
    region_file: str = ""  # a key of the shelf
    landmarks: list[Mark] = []
    models: list[ModelName] = [recommended_model().name]
    cell_size: Typed = None

    test: Literal["auto", "random", "later"] = "auto"
    holdout: Typed = 50
    test_from: str | None = None
    preset: Literal["default", "paper"] = "default"
    repeats: Literal["preset", "merge", "keep"] = "preset"
    day_start: Typed = 2
    evening_start: Typed = 18
    evening_end: Typed = 2
    slot_minutes: Typed = None
    space_family: str = "exponential"
    time_family: str = "cauchy"
    alpha: Typed = 1
    tau: Typed = 1
    prior_sigma2: str = ""
    prior_phi_s: str = ""
    prior_phi_t: str = ""
    prior_gamma: str = ""
    prior_beta: str = ""
    prior_rates: str = ""
    aoristic: bool = True
    other_crimes: bool = True
    layers: list[LayerChoice] = []
    seed: Typed = 0
    max_rounds: Typed = 40

    def to_address(self) -> str:
        return self.model_dump_json(exclude_defaults=True)

    @classmethod
    def from_address(cls, text: str | None) -> "Form | None":
        try:
            return cls.model_validate_json(text or "")
        except ValidationError:
            return None


def fields_of(group: Group) -> dict[str, Any]:
    """What the form holds for a group."""
    return {
        "categories": list(group.categories),
        "filter": Filter.of(group).model_dump(mode="json"),
        "start": group.start and str(group.start),
        "end": group.end and str(group.end),
        "region": "districts" if group.districts else "whole",
        "districts": list(group.districts),
    }


def form_like(spec: FitSpec, dataset: DatasetRecord, districts: Sequence[District]) -> Form:
    """The incidents, region, landmarks and split of a fit, under the recommended model."""
    values = fields_of(Group(**dict(CrimeType.of(spec)), start=spec.start, end=spec.end))
    names = (spec.region_name or "").split(" + ")
    if set(names) <= {district.name for district in districts}:
        values |= {"region": "districts", "districts": names}
    elif spec.region and (spec.region_name or spec.region != _region_of(dataset)):
        outline = base64.b64encode(json.dumps(spec.region).encode()).decode()
        key = shelve(f",{outline}", f"{spec.region_name or 'Region'}.geojson")
        values |= {"region": "file", "region_file": key}
    if spec.holdout:
        values |= {"test": "random", "holdout": 100 * spec.holdout}
    elif spec.test_from:
        values |= {"test": "later", "test_from": str(spec.test_from)}
    return Form(
        landmarks=[Mark(**landmark.model_dump()) for landmark in spec.landmarks],
        repeats="preset" if spec.merges_repeats else "keep",
        day_start=spec.day_start,
        aoristic=spec.aoristic,
        seed=spec.seed,
        **values,
    )


def _region_of(dataset: DatasetRecord) -> Any:
    return make_spec(region=dataset.region).region


@dataclass(frozen=True)
class Request:
    """The form, with the data set that it is about."""

    workspace: Workspace
    dataset_id: str
    form: Form

    def specs(self, comparing: bool = False) -> list[FitSpec]:
        """One for each ticked model. They share one region and one split."""
        models = [model for model in MODELS if model in self.form.models]
        if not models:
            raise InputError("No model is ticked. Tick at least one.")
        shared = dict(self.crime_type()) | self._shared() | self._split(comparing)
        return [make_spec(**_given(shared | self._own(model))) for model in models]

    def group(self) -> Group:
        """The incidents that the form chooses."""
        form = self.form
        dates = make_spec(**_given({"start": form.start, "end": form.end}))
        districts = form.districts if form.region == "districts" else []
        scope = {"start": dates.start, "end": dates.end, "districts": districts}
        kind = CrimeType(categories=tuple(form.categories))
        return form.filter.model_copy(update=scope).as_group(kind)

    def crime_type(self) -> CrimeType:
        """It has a kept group's name where it is that group, or some dates or districts of it."""
        shown = self.group()
        alike = [
            group
            for group in self.workspace.groups(self.dataset_id)
            if group.description in (shown.description, shown.definition)
        ]
        return CrimeType.of(max(alike, key=lambda group: group.scoped, default=shown))

    def region(self) -> tuple[BaseGeometry, str] | None:
        """The part of the city that is chosen, and its name; None for all of it."""
        form = self.form
        if form.region == "districts":
            if not form.districts:
                raise Unfinished("Choose districts in the form, or click them on the map.")
            city = self.workspace.city(self.dataset_id)
            return city.surroundings(form.districts), " + ".join(sorted(form.districts))
        if form.region == "box":
            if not form.box.strip():
                raise Unfinished("Drag on the map to draw the box.")
            return read_region(_four_numbers(form.box)), "drawn box"
        if form.region == "file":
            if not form.region_file:
                raise Unfinished("Choose a file of polygons.")
            upload = shelved(form.region_file)
            return upload.region, upload.name
        return None

    def _shared(self) -> dict[str, Any]:
        form, part = self.form, self.region()
        as_typed = {"start", "end", "cell_size", "preset", "seed", "max_rounds"}
        whole = self.workspace.dataset(self.dataset_id).region
        by_name = form.region == "districts" and not self.workspace.city(self.dataset_id).drawn
        return form.model_dump(include=as_typed | {"day_start", "slot_minutes", "aoristic"}) | {
            "region": shapely.geometry.mapping(part[0]) if part else whole,
            "region_name": part[1] if part else None,
            "districts": sorted(form.districts) if by_name else [],
            "landmarks": [_given(mark.model_dump()) for mark in form.landmarks],
            "merge_repeats": {"merge": True, "keep": False}.get(form.repeats),
            "evening": (form.evening_start, form.evening_end),
        }

    def _split(self, comparing: bool) -> dict[str, Any]:
        form = self.form
        if form.test == "later":
            if not form.test_from:
                raise Unfinished("Under Advanced, give the first day of the test period.")
            return {"test_from": form.test_from}
        if form.test == "auto":
            return {"holdout": 0.5} if comparing else {}
        if isinstance(form.holdout, str | None) or not 0 < form.holdout < 100:
            raise InputError("The share held out must be above 0% and below 100%. Try 50.")
        return {"holdout": form.holdout / 100}

    def _own(self, model: ModelName) -> dict[str, Any]:
        """The settings that only some models have."""
        form, choices = self.form, MODELS[model].choices
        own: dict[str, Any] = {"model": model}
        if "layers" in choices:
            layers = [
                dict(shelved(each.file).layer(each.field)) | _given({"radius": each.radius})
                for each in form.layers
            ]
            own |= {"other_crimes": form.other_crimes, "layers": layers}
        if "covariance" in choices:
            own |= form.model_dump(include={"space_family", "time_family", "alpha", "tau"})
        if "priors" in choices:
            priors = {name: getattr(form, f"prior_{name}").strip() for name in PAPER_PRIORS}
            own["priors"] = _given(priors)
        elif form.preset == "paper" and any(
            "priors" in rival.choices for rival in MODELS.values() if rival.name in form.models
        ):
            # It has priors of its own, but must count incidents as its rivals do.
            own |= {"preset": "default", "merge_repeats": form.repeats == "merge"}
        return own


class Unfinished(InputError):
    """Nothing is wrong: the form only waits for the next step."""


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None and value != ""}


def _four_numbers(text: str) -> str:
    """The text as a box. `read_region` would take anything else for a path on the server."""
    try:
        west, south, east, north = map(float, text.split(","))
    except ValueError:
        raise InputError("The box needs four numbers: west, south, east, north.") from None
    if not all(abs(edge) <= 180 for edge in (west, south, east, north)):
        raise InputError("The box is off the globe. Give its edges in degrees.")
    return f"{west},{south},{east},{north}"
