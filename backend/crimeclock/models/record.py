"""What the rest of the product may know of a model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from crimeclock.models.terms import Term

# "priors" takes in the paper's preset, and "layers" the other crime types.
Choice: TypeAlias = Literal["priors", "covariance", "layers"]


@dataclass(frozen=True, eq=False)
class Model:
    """Plain facts, cheap to import. The code that is not is named, and loaded on first use."""

    name: str  # in specs and files
    label: str
    note: str  # a few words beside its tick box
    description: str
    colour: str
    max_cells: int
    module: str  # has the functions of `crimeclock.implementation.Implementation`
    steps: Mapping[str, str]  # a task's family, and the module whose STEPS run it
    side: float | None = None  # km, its usual cell; by default, about 236 cover the region
    choices: frozenset[Choice] = frozenset()
    family: str = ""  # what a statistician calls it, such as "NHPP"
    recommended: bool = False  # the dashboard starts from it
    from_paper: bool = False  # one of Shirota and Gelfand's
    has_field: bool = True
    has_calendar: bool = False  # its studies count by day, and its engine has `calendar`
    has_blocks: bool = False  # its module has the function of `implementation.HasBlocks`
    separable: bool = True  # of its covariance, where that is a choice
    terms: Mapping[str, Term] = field(default_factory=dict)  # "beta[]" stands for any beta
