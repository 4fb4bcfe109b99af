"""Names for array types. Shapes and units go in docstrings."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.floating[Any]]
IntArray: TypeAlias = NDArray[np.integer[Any]]
BoolArray: TypeAlias = NDArray[np.bool_]


def wide_dot(left: FloatArray, right: FloatArray) -> float:
    """Summed in double precision, whatever the vectors' own."""
    return float(left.astype(float, copy=False) @ right.astype(float, copy=False))
