"""What to fit. The form, the command line and the library all build this one object."""

from datetime import date
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from crimeclock.models import MODELS, Model, model_named
from crimeclock.models.covariance import Covariance, SpaceFamily, TimeFamily
from crimeclock.models.priors import parse_prior

ModelName: TypeAlias = Annotated[str, AfterValidator(lambda name: model_named(name).name)]
Preset: TypeAlias = Literal["default", "paper"]


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Landmark(_Frozen):
    """A place that may attract incidents."""

    name: str = Field(min_length=1, max_length=200)
    lon: float = Field(ge=-180, le=180)
    lat: float = Field(ge=-90, le=90)
    rho: float | None = Field(
        default=None, gt=-1, lt=1
    )  # the kernel's tilt; estimated if not given
    radius: float | None = Field(default=None, gt=0)  # metres; the model chooses when not given


class Layer(_Frozen):
    """The user's own covariate for the street model: points, or polygons with values."""

    name: str = Field(min_length=1, max_length=200)
    geometries: tuple[dict[str, Any], ...] = Field(min_length=1)  # GeoJSON, in degrees
    values: tuple[float, ...] | None = None  # one for each geometry
    radius: float | None = Field(None, gt=0)  # metres over which a point is felt

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.values is not None and len(self.values) != len(self.geometries):
            raise InputError(f"The layer {self.name!r} needs one value for each of its shapes.")
        return self


class _Method(_Frozen):
    """These fields come first, as a workspace knows a stored request by its fields in order."""

    model: ModelName = "separable"
    preset: Preset = "default"


class FitSpec(CrimeType, _Method):
    """Every choice behind a fit. It is stored with the fit."""

    start: date | None = None
    end: date | None = None  # inclusive
    region: dict[str, Any] | None = None  # GeoJSON geometry in degrees; derived when not given
    region_name: str | None = None
    districts: tuple[str, ...] = ()  # only the rows that the file records under these names
    cell_size: float | None = Field(None, ge=10)  # metres
    landmarks: tuple[Landmark, ...] = Field((), max_length=30)

    holdout: float | None = Field(None, gt=0, lt=1)  # the share thinned out for testing
    test_from: date | None = None  # or: test on this day and later
    seed: int = Field(0, ge=0, lt=2**63)
    merge_repeats: bool | None = None  # one event for each incident id; the preset decides

    aoristic: bool = True  # spread an incident between its from and to times
    day_start: float = Field(2, ge=0, lt=24)  # clock hours
    evening: tuple[float, float] = (18, 2)
    slot_minutes: int | None = None  # 30, or 60 where the data has only whole hours

    space_family: SpaceFamily = "exponential"
    time_family: TimeFamily = "cauchy"
    alpha: float = 1.0
    tau: float = 1.0
    priors: dict[str, str] = {}  # in place of the preset's: {"phi_s": "uniform(0, 3)"}

    other_crimes: bool = True  # street model: the other crime types' density is a covariate
    layers: tuple[Layer, ...] = ()

    max_rounds: int = Field(40, ge=1, le=1000)

    @property
    def record(self) -> Model:
        return model_named(self.model)

    @property
    def covariance(self) -> Covariance:
        separable = self.record.separable
        return Covariance(separable, self.space_family, self.time_family, self.alpha, self.tau)

    @property
    def merges_repeats(self) -> bool:
        return self.preset != "paper" if self.merge_repeats is None else self.merge_repeats

    @field_validator("priors")
    @classmethod
    def _readable(cls, priors: dict[str, str]) -> dict[str, str]:
        for name, text in priors.items():
            parse_prior(name, text)
        return dict(sorted(priors.items()))

    @model_validator(mode="after")
    def _check(self) -> Self:
        _ = self.covariance  # refuses parameters outside their valid range
        if self.start and self.end and self.start > self.end:
            raise InputError(f"The start, {self.start}, is after the end, {self.end}. Swap them.")
        if self.holdout and self.test_from:
            raise InputError("Test on a random share or on a later period, not on both at once.")
        if self.layers and "layers" not in self.record.choices:
            takers = " or ".join(name for name, one in MODELS.items() if "layers" in one.choices)
            raise InputError(f"Only the {takers} model uses layers. Choose it, or remove them.")
        if "priors" not in self.record.choices and (self.priors or self.preset == "paper"):
            raise InputError(
                f"The {self.model} model has priors of its own. Use the default preset and set no "
                "priors."
            )
        names = [item.name for item in self.landmarks] + [item.name for item in self.layers]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(f"Two landmarks or layers are named {repeated[0]!r}. Rename one.")
        return self


def make_spec(**values: Any) -> FitSpec:
    """A FitSpec, or an InputError that says what is wrong in plain words."""
    try:
        return FitSpec(**values)
    except ValidationError as error:
        raise InputError(" ".join(_explain(fault) for fault in error.errors())) from None


_WORDS = {
    "lon": "longitude",
    "lat": "latitude",
    "rho": "tilt",
    "holdout": "share held out",
    "test_from": "first day to test",
}
_WANTED = {  # by the beginning of pydantic's name for the fault
    "greater_than_equal": "{:g} or more",
    "greater_than": "more than {:g}",
    "less_than_equal": "{:g} or less",
    "less_than": "less than {:g}",
    "literal": "{}",
    "string_too_long": "at most {} letters long",
    "int": "a whole number",
    "float": "a number",
    "finite": "a number",
    "date": "a date, such as 2012-01-31",
}


def _explain(fault: Any) -> str:
    if isinstance(cause := fault.get("ctx", {}).get("error"), InputError):
        return str(cause)
    path = [part for part in fault["loc"] if isinstance(part, str)]
    if fault["type"] == "extra_forbidden":
        return f"There is no setting named {path[-1]!r}."
    words = [_WORDS.get(part, part.replace("_", " ")) for part in path]
    thing = f"The {words[0]}"
    if len(fault["loc"]) > 2:  # a field of one of several
        thing = f"The {words[-1]} of {words[0].removesuffix('s')} {fault['loc'][1] + 1}"
    if fault["type"] == "missing" or fault["input"] in ("", None):
        return f"{thing} is missing. Fill it in."
    limit = next(iter(fault.get("ctx", {}).values()), "")
    wanted = next((text for kind, text in _WANTED.items() if fault["type"].startswith(kind)), None)
    remedy = f"It must be {wanted.format(limit)}." if wanted else f"{fault['msg']}."
    return f"{thing} cannot be {repr(fault['input'])[:80]}. {remedy}"
