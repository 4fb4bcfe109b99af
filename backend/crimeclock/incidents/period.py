"""The days that a file covers. Rates are counts over this period, so strays must not stretch it."""

from datetime import date

import numpy as np
from numpy.typing import NDArray


def find_period(times: NDArray[np.datetime64]) -> tuple[date, date]:
    days = times.astype("datetime64[D]")
    return days.min().item(), days.max().item()
