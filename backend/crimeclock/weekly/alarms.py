"""Which clusters are unusual, when many crime types are scanned at once.

Ten types would raise ten times the false alarms. So a cluster must beat the strongest of all the
types in nearly every earlier fortnight, each type's scores being put on its own scale (the
max-T method of Westfall and Young).
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from crimeclock.answers.changes import Changes
from crimeclock.answers.clusters import Cluster
from crimeclock.forecasting.scan import FALLBACK_SCORE, LEAST_WINDOWS, RARITY


def unusual(scans: Mapping[str, Changes], waiting: int = 0) -> list[tuple[str, Cluster]]:
    """The strongest first. `waiting` more types have not been scanned yet."""
    types = max(len(scans) + waiting, 1)
    ranked = {name: scan for name, scan in scans.items() if len(scan.earlier) >= LEAST_WINDOWS}
    scales = {name: _scale(scan) for name, scan in ranked.items()}
    earlier = {
        name: (pd.Series(scan.earlier) - scales[name][0]) / scales[name][1]
        for name, scan in ranked.items()
    }
    strongest = pd.DataFrame(earlier).max(axis=1).to_numpy()
    allowed = max(RARITY * len(scans) / types, 1 / (len(strongest) + 1))
    found = []
    for name, scan in scans.items():
        for cluster in scan.clusters:
            if name in ranked:
                strength = (cluster.score - scales[name][0]) / scales[name][1]
                if (np.count_nonzero(strongest >= strength) + 1) / (len(strongest) + 1) <= allowed:
                    found.append((strength, name, cluster))
            elif cluster.score > FALLBACK_SCORE + np.log(types):  # a log likelihood ratio
                found.append((cluster.score / FALLBACK_SCORE, name, cluster))
    return [(name, cluster) for _, name, cluster in sorted(found, key=lambda one: -one[0])]


def _scale(scan: Changes) -> tuple[float, float]:
    """Of the upper half, since a rare type has no circle at all in most fortnights."""
    middle, high = np.quantile(list(scan.earlier.values()), [0.5, 0.9])
    return middle, max(high - middle, 1.0)
