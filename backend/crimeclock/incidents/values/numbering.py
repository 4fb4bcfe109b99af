"""Each row's label or incident as a number, in the one order that makes equal data equal."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from crimeclock.arrays import BoolArray, IntArray


@dataclass(frozen=True)
class Labels:
    """A column of labels, as it is until the rows to keep are known."""

    names: Any  # Arrow strings, which may repeat, go unused or be null
    index: IntArray  # each row's place among them

    @classmethod
    def of(cls, names: Iterable[str | None], index: IntArray) -> "Labels":
        return cls(pa.array(list(names), pa.string()), index)

    @classmethod
    def same(cls, name: str | None, rows: int) -> "Labels":
        return cls.of([name], np.zeros(rows, np.int8))

    def at(self, rows: BoolArray) -> "Labels":
        return Labels(self.names, self.index[rows])

    def categorical(self) -> pd.Categorical:
        """In sorted order, with each label once and none unused."""
        used = np.zeros(len(self.names), bool)
        used[self.index] = True
        found = self.names.filter(used).dictionary_encode()
        order = pc.array_sort_indices(found.dictionary)
        ranks = np.full(len(order) + 1, -1, np.min_scalar_type(-len(order) - 2))
        ranks[order.to_numpy()] = np.arange(len(order))
        codes = np.zeros(len(used), ranks.dtype)
        codes[used] = ranks[found.indices.fill_null(-1) if found.null_count else found.indices]
        names = pd.Index(pd.array(found.dictionary.take(order), dtype=str), copy=False)
        return pd.Categorical.from_codes(codes.take(self.index), names, validate=False)


def in_order_of_appearance(codes: IntArray) -> IntArray:
    """As `pd.factorize` numbers them, for codes from 0 that are small enough to need no hashing."""
    rows = np.arange(len(codes))
    first = np.full(codes.max(initial=0) + 1, len(codes))
    np.minimum.at(first, codes, rows)
    first = first[codes]
    return np.cumsum(first == rows)[first] - 1
