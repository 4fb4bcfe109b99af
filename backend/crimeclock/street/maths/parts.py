"""The three parts of the surface, by name. They need no SciPy, which is slow to import."""

from collections.abc import Callable

from crimeclock.street.maths.part import Part
from crimeclock.street.maths.place import Place
from crimeclock.street.maths.problem import StreetProblem
from crimeclock.street.maths.rhythm import Rhythm
from crimeclock.street.maths.week import Week

PARTS: dict[str, Callable[[StreetProblem], Part]] = {"place": Place, "rhythm": Rhythm, "week": Week}


def parts_of(problem: StreetProblem) -> list[str]:
    """A day of one slot has no rhythm."""
    return [name for name in PARTS if name != "rhythm" or problem.slots > 1]
