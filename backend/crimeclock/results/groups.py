"""A fit file's arrays, by group. h5py reads them in a fraction of xarray's time."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

FORMAT_VERSION = 4

_LAYOUT = {"DIMENSION_LIST", "_Netcdf4Coordinates", "_Netcdf4Dimid"}


class Stored(NamedTuple):
    attributes: dict[str, Any]
    groups: dict[str, dict[str, np.ndarray]]  # without their coordinates


def variable_name(parameter: str) -> str:
    return parameter.replace("%", "%25").replace("/", "%2F")  # a slash would begin a group


def read_stored(path: Path, check: Callable[[dict[str, Any]], object] = lambda _: None) -> Stored:
    """`check` sees the file's attributes before any array is read."""
    with h5py.File(path) as file:
        attributes = {name: x for name, x in _attributes(file).items() if name[0] != "_"}
        check(attributes)
        groups = {
            name: {key: _values(x) for key, x in _members(group, h5py.Dataset) if not x.is_scale}
            for name, group in _members(file, h5py.Group)
        }
    return Stored(attributes, groups)


def _members(group: h5py.Group, kind: type) -> list[tuple[str, Any]]:
    members = [(name, group[name]) for name in group]  # `items` would pass over a damaged one
    return [(name, member) for name, member in members if isinstance(member, kind)]


def _attributes(owner: h5py.HLObject) -> dict[str, Any]:
    found = {name: np.ravel(owner.attrs[name]) for name in owner.attrs if name not in _LAYOUT}
    values = {name: x.item() if x.size == 1 else x for name, x in found.items()}
    return {name: x.decode() if isinstance(x, bytes) else x for name, x in values.items()}


def _values(variable: h5py.Dataset) -> np.ndarray:
    if h5py.check_string_dtype(variable.dtype):
        return variable.asstr()[...].astype(str)
    values, coding = variable[...], _attributes(variable)
    dated, filled = "since" in coding.get("units", ""), ~np.isnan(coding.get("_FillValue", np.nan))
    if not (dated or filled.any() or coding.keys() - {"units", "_FillValue"}):
        return values
    # Another model's booleans, or a file that was saved again and packed.
    import xarray as xr

    axes = [f"axis{number}" for number in range(values.ndim)]
    return xr.decode_cf(xr.Dataset({"x": (axes, values, coding)}))["x"].to_numpy()
