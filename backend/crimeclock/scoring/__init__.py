"""How well fits predict incidents that they have not seen."""

from crimeclock.scoring.comparison import Comparison, Difference, ModelScores
from crimeclock.scoring.contest import compare

__all__ = ["Comparison", "Difference", "ModelScores", "compare"]
