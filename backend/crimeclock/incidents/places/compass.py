"""Signs for the coordinates from columns of E or W and of N or S, where the values agree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crimeclock.arrays import FloatArray
from crimeclock.incidents.places.points import Points
from crimeclock.incidents.places.world import describe, is_habitable, zone_at
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import counted, listing
from crimeclock.incidents.values.cells import Text, distinct, mask

_NEARLY_ALL = 0.95
_POSITIVE = ("e l east eastern est este leste ost oost", "n north northern nord norte noord")
_NEGATIVE = ("w o west western ouest oeste ovest", "s south southern sud sur sul süd zuid")
_CORNERS = ["ne", "nw", "se", "sw"]
_SPELLINGS = pa.array([*" ".join(_POSITIVE + _NEGATIVE).split(), *_CORNERS])
_LONGEST = 12  # of the spellings above, with their stops


@dataclass
class Compass:
    name: str
    axis: int  # 0 for longitude, 1 for latitude
    named: bool  # as a hemisphere, or after its axis
    hinted: bool  # by a name such as "E/W", or by standing next to its axis


Signed = tuple[Compass, FloatArray]  # a column, and its axis with the column's signs


def signs_of(text: Text, axis: int, corners: bool) -> FloatArray:
    """1 for east or north, -1 for west or south, else 0. `corners` admits "NW" and its like."""
    values, index = distinct(text)
    signs = dict.fromkeys(_POSITIVE[axis].split(), 1) | dict.fromkeys(_NEGATIVE[axis].split(), -1)
    if corners:
        signs |= {corner: signs[corner[1 - axis]] for corner in _CORNERS}
    return np.array([signs.get(value, 0) for value in _plain(values).to_pylist()], float)[index]


def may_be_letters(text: Text) -> bool:
    first = text[:8]
    if not any(len(value) <= _LONGEST and value.upper().isupper() for value in first.to_pylist()):
        return False
    return bool(mask(pc.is_in(_plain(first), _SPELLINGS)).mean() >= 0.5)


def _plain(values: Text) -> Text:
    return pc.utf8_trim(pc.utf8_lower(values), ".°º ")


def apply_compasses(
    points: Points, compasses: Sequence[Compass], cells: Mapping[str, Text], account: Account
) -> None:
    kept, given = account.kept, (points.x, points.y)
    fitting: dict[int, Signed] = {}
    for compass in compasses:
        signs = signs_of(cells[compass.name], compass.axis, compass.named)
        axis = given[compass.axis]
        if compass.axis not in fitting and _fits(compass, signs[kept], axis[kept]):
            # An E or an N beside a minus sign may be a form's default, or mean "no".
            overruled = (signs > 0) & (not compass.named or np.mean(axis[kept] < 0) > 0.5)
            signed = np.where((signs == 0) | overruled, axis, signs * np.abs(axis))
            fitting[compass.axis] = compass, signed
    changing = [(c, axis) for c, axis in fitting.values() if np.any((axis != given[c.axis]) & kept)]
    paired = len(fitting) == 2 and all(compass.hinted for compass, _ in fitting.values())
    certain = [
        (compass, axis)
        for compass, axis in changing
        if (compass.named or paired) and not _may_be_east(cells[compass.name])
    ]
    if certain:
        account.note(_apply(points, certain, account))
    if doubtful := [(c, axis) for c, axis in changing if all(c is not d for d, _ in certain)]:
        _weigh(points, doubtful, len(fitting) == 2, cells, account)


def _fits(compass: Compass, signs: FloatArray, axis: FloatArray) -> bool:
    """A city has one letter, unless it lies across the line at which the letter changes."""
    if compass.named:
        return True
    if max(np.mean(signs < 0), np.mean(signs > 0)) >= _NEARLY_ALL:
        # Numbers with both signs need no letter, and repair tells a lost sign from a true one.
        return not 1 - _NEARLY_ALL < np.mean(axis < 0) < _NEARLY_ALL
    low, high = np.quantile(np.abs(axis), [0.02, 0.9])
    return bool(np.mean(signs != 0) >= _NEARLY_ALL and low < 0.1 * high and np.all(axis >= 0))


def _may_be_east(letters: Text) -> bool:
    """O is Oeste or Ouest, but also Ost."""
    return {value.lower().strip(".") for value in letters.unique().to_pylist()} - {""} == {"o"}


def _weigh(
    points: Points, found: list[Signed], both: bool, cells: Mapping[str, Text], account: Account
) -> None:
    """Letters that could mean something else must at least put the incidents on land."""
    if np.median(np.fmax(np.abs(points.x), np.abs(points.y))[account.kept]) > 180:
        return
    axes = {0: points.x, 1: points.y}
    here, there = (
        (float(np.median(xy[0][account.kept])), float(np.median(xy[1][account.kept])))
        for xy in (axes, axes | {compass.axis: axis for compass, axis in found})
    )
    if not is_habitable(*there):
        return
    # A lone S beside the latitude may be the "sí" or "sim" of a flag.
    likely = all(
        (both or (compass.hinted and compass.axis == 0)) and not _may_be_east(cells[compass.name])
        for compass, _ in found
    )
    if likely or not is_habitable(*here):
        done = _apply(points, found, account)
        account.warn(
            f"{done} The incidents now lie around {describe(*there)} ({zone_at(*there)}). "
            "If the letters mean something else, remove them from the file."
        )
    else:
        account.warn(
            f"{listing(compass.name for compass, _ in found)} may give the hemisphere, and was not "
            f"applied. If the incidents belong around {describe(*there)} ({zone_at(*there)}), "
            "call the column Hemisphere and write W or S in it, or put minus signs in the file."
        )


def _apply(points: Points, found: list[Signed], account: Account) -> str:
    axes = {0: points.x, 1: points.y} | {compass.axis: axis for compass, axis in found}
    rows = np.sum(((axes[0] != points.x) | (axes[1] != points.y)) & account.kept)
    points.x, points.y = axes[0], axes[1]
    names = listing(dict.fromkeys(compass.name for compass, _ in found))
    return f"Coordinates in {counted(rows)} took their sign from the hemisphere in {names}."
