"""The ways in which the last days of an export may be short of reports.

A file does not say which applies, so the likelihood sums over them. The first is "none". In a
backlog, the last days are not all entered yet. A delay is the public's: a burglary is reported when
it is found, and a few are found weeks later.
"""

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.days import LATE_DAYS

_NONE, _BACKLOG, _DELAY = 0.6, 0.24, 0.16
_DEPTHS = {0.2: 0.35, 0.4: 0.25, 0.6: 0.18, 0.8: 0.12, 0.98: 0.1}  # missing on the last day: chance
_REACHES = {0.5: 0.35, 2: 0.3, 4: 0.23, 8: 0.12}  # days over which that fades: chance
_DELAY_DEPTHS = {0.2: 0.35, 0.35: 0.3, 0.5: 0.23, 0.65: 0.12}
_DELAY_POWER = 0.7  # as in the files of San Francisco and Los Angeles that give both dates
_PROMPT = 0.2  # of types have no delay although others do, such as arrests
_BY_ITSELF = 0.05  # the chance that a type is late or not whatever the others are

_AGES = np.arange(LATE_DAYS)[::-1]
_DELAYS = slice(-len(_DELAY_DEPTHS), None)

# [S, LATE_DAYS] the share of each day's incidents that is in the file, oldest day first.
REPORTED = np.array(
    [np.ones(LATE_DAYS)]
    + [1 - depth * np.exp(-((_AGES / reach) ** 2)) for depth in _DEPTHS for reach in _REACHES]
    + [1 - depth * (1 + _AGES) ** -_DELAY_POWER for depth in _DELAY_DEPTHS]
)
CHANCES = np.array(
    [_NONE]
    + [_BACKLOG * a * b for a in _DEPTHS.values() for b in _REACHES.values()]
    + [_DELAY * a for a in _DELAY_DEPTHS.values()]
)
NEVER = np.ones(1)  # in place of CHANCES, for days that later rows have settled


def chances_beside(others: FloatArray) -> FloatArray:
    """[S] for one crime type, from the [S] chances of the other types in its file.

    A backlog is the whole file's. Of a delay, the others tell only that there may be one.
    """
    shared = np.pad(others, (0, len(CHANCES) - len(others)))
    delayed = shared[_DELAYS].sum()
    shared[0] += _PROMPT * delayed
    shared[_DELAYS] = (1 - _PROMPT) * delayed * CHANCES[_DELAYS] / _DELAY
    return (1 - _BY_ITSELF) * shared + _BY_ITSELF * CHANCES


def without_delays(chances: FloatArray) -> FloatArray:
    """For a file whose delay is measured, and so need not be guessed."""
    return np.r_[chances[0] + chances[_DELAYS].sum(), chances[1 : _DELAYS.start]]
