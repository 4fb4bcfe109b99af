"""The ways in which the last days of an export may be short of reports.

A file does not say which applies, so the likelihood sums over them. The first is "none".
"""

import numpy as np

LATE_DAYS = 14

_DEPTHS = {0.2: 0.35, 0.4: 0.25, 0.6: 0.18, 0.8: 0.12, 0.98: 0.1}  # missing on the last day: chance
_REACHES = {0.5: 0.35, 2: 0.3, 4: 0.23, 8: 0.12}  # days over which that fades: chance
CHANCE_OF_NONE = 0.6

_AGES = np.arange(LATE_DAYS)[::-1]

# [S, LATE_DAYS] the share of each day's incidents that is in the file, oldest day first.
REPORTED = np.array(
    [np.ones(LATE_DAYS)]
    + [1 - depth * np.exp(-((_AGES / reach) ** 2)) for depth in _DEPTHS for reach in _REACHES]
)
CHANCES = np.array(
    [CHANCE_OF_NONE]
    + [(1 - CHANCE_OF_NONE) * a * b for a in _DEPTHS.values() for b in _REACHES.values()]
)
