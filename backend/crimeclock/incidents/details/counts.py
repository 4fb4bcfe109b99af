"""Rows that stand for several incidents each."""

import numpy as np
import pandas as pd

from crimeclock.arrays import IntArray
from crimeclock.incidents.formats import limits
from crimeclock.incidents.incidents import KEY, standardise
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.values.cells import Text, is_blank
from crimeclock.incidents.values.numbers import plain_numbers


def read_counts(text: Text, account: Account) -> IntArray:
    """A blank stands for one."""
    counts = np.where(is_blank(text), 1, plain_numbers(text))
    account.drop("a count of 0", counts == 0, [text])
    account.drop("a count that is no whole number", ~((counts > 0) & (counts % 1 == 0)), [text])
    limits.check_rows(account.file, counts[account.counted].sum())
    return np.where(account.counted, counts, 0).astype(np.int64)


def one_row_each(table: pd.DataFrame, counts: IntArray) -> pd.DataFrame:
    """The further incidents of a row share its case number, but not its identity."""
    table = table.loc[table.index.repeat(counts)]
    further = table.index.duplicated()
    own = {"incident": np.where(further, -1 - np.arange(len(table)), table["incident"])}
    if KEY in table:
        own[KEY] = np.where(further, np.uint64(0), table[KEY])
    return standardise(table.assign(**own))
