"""Which rows a fit counts, and which of them are held out."""

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray
from crimeclock.city.events import events_of
from crimeclock.spec import FitSpec

_THINNING_STREAM = 1  # keeps the split apart from the chains, which use the same seed


def of_crime_type(table: pd.DataFrame, spec: FitSpec) -> BoolArray:
    chosen = events_of(table, spec, spec.day_start, spec.merges_repeats)
    return chosen & table["district"].isin(spec.districts).to_numpy() if spec.districts else chosen


def thinned_out(table: pd.DataFrame, spec: FitSpec) -> BoolArray:
    """The rows held out. Nothing but the file, seed and share decides, so models share a split."""
    if not spec.holdout:
        return np.zeros(len(table), bool)
    lots = np.random.default_rng([spec.seed, _THINNING_STREAM]).random(len(table))
    if spec.merges_repeats:
        lots = lots[pd.factorize(table["incident"])[0]]
    return lots < spec.holdout
