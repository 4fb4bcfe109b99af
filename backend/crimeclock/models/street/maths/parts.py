"""The three parts of the surface, by name. They need no SciPy, which is slow to import."""

from collections.abc import Callable

from crimeclock.models.street.maths.part import Part
from crimeclock.models.street.maths.place import Place
from crimeclock.models.street.maths.problem import StreetProblem
from crimeclock.models.street.maths.rhythm import Rhythm
from crimeclock.models.street.maths.week import Week

PARTS: dict[str, Callable[[StreetProblem], Part]] = {"place": Place, "rhythm": Rhythm, "week": Week}
