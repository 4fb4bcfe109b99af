"""A study's gazetteer to and from a fit file."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from crimeclock.study.cautions import caution_notes
from crimeclock.study.gazetteer import CellDistrict, CellPlace, Gazetteer, Suspect
from crimeclock.study.study import Study

_FORMAT_1_CAUTION = re.compile(r"Cell (\d+) has (\d+)% of its incidents at one point, .*")


def gazetteer_variables(gazetteer: Gazetteer) -> dict[str, Any]:
    """For the group `constant_data`."""
    lists = {name: getattr(gazetteer, name) for name in ("places", "suspects", "districts")}
    text = json.dumps(lists, ensure_ascii=False).encode(errors="replace")
    variables: dict[str, Any] = {"gazetteer_json": ("text_byte", np.frombuffer(text, np.uint8))}
    if gazetteer.patches is not None:
        variables["patch_shares"] = (("cell", "patch"), gazetteer.patches)
    return variables


def with_gazetteer(
    study: Study, data: Mapping[str, np.ndarray], notes: Sequence[str]
) -> tuple[Study, tuple[str, ...]]:
    """The study with its stored gazetteer, and the fit's notes.

    Format 1 kept a suspect point only as a note with a cell's number, which is put in words.
    """
    if "gazetteer_json" in data:
        lists = json.loads(data["gazetteer_json"].tobytes())
        gazetteer = Gazetteer(
            tuple(CellPlace(*each) for each in lists["places"]),
            tuple(Suspect(*each) for each in lists["suspects"]),
            tuple(CellDistrict(*each) for each in lists["districts"]),
            data.get("patch_shares"),
        )
        return replace(study, gazetteer=gazetteer), tuple(notes)
    old = [found for note in notes if (found := _FORMAT_1_CAUTION.fullmatch(note))]
    suspects = tuple(Suspect(int(found[1]), int(found[2]) / 100) for found in old)
    study = replace(study, gazetteer=Gazetteer(suspects=suspects))
    reworded = dict(zip((found[0] for found in old), caution_notes(study), strict=False))
    return study, tuple(reworded.get(note, note) for note in notes)
