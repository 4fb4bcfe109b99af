"""Categories and districts from their text."""

import re
import unicodedata

import numpy as np

from crimeclock.incidents.values.cells import Text, distinct, each, is_blank
from crimeclock.incidents.values.numbering import Labels
from crimeclock.incidents.values.words import narrow

NO_CATEGORY = "(no category)"

_LONGEST_LABEL = 200


def read_labels(text: Text, blank: str) -> Labels:
    """Labels that differ only in capitals or spacing take their commonest spelling."""
    values, index = distinct(text)
    labels = [
        blank if missing else _tidy(value) or blank
        for value, missing in zip(each(values), is_blank(values), strict=True)
    ]
    keys = [narrow(label).casefold().rstrip(".") for label in labels]
    spellings: dict[str, str] = {}
    for at in np.argsort(-np.bincount(index), kind="stable"):
        spellings.setdefault(keys[at], labels[at])
    names = {name: at for at, name in enumerate(dict.fromkeys(spellings[key] for key in keys))}
    return Labels.of(names, np.array([names[spellings[key]] for key in keys], np.int32).take(index))


def _tidy(label: str) -> str:
    label = " ".join(unicodedata.normalize("NFC", label).replace("\0", "").split())
    return re.sub(r"^(\d+)[.,]0+$", r"\1", label)[:_LONGEST_LABEL]
