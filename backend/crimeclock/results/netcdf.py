"""Writes a fit as one NetCDF file in ArviZ's groups. docs/reference.md gives the layout."""

import json
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from crimeclock.arrays import FloatArray
from crimeclock.days import WEEKDAY_NAMES
from crimeclock.files import write_atomically
from crimeclock.forecasting.calendar import Calendar
from crimeclock.results.contents import Contents
from crimeclock.results.groups import FORMAT_VERSION, variable_name
from crimeclock.results.stored_blocks import block_variables
from crimeclock.results.stored_gazetteer import gazetteer_variables
from crimeclock.results.stored_lacks import constant_lacks, lack_details, observed_lacks
from crimeclock.sampling.messages import pack
from crimeclock.seal import sealed
from crimeclock.surface import Surface

_COUNTS, _HOURS = ("cell", "slot", "weekday"), ("slot", "weekday")
_CHUNK_BYTES = 2**19


def write(fit: Contents, path: Path, mean_rate: FloatArray | None, private: bool) -> None:
    tree = _tree(fit)
    if mean_rate is not None:
        tree["summary"] = _group({"mean_rate": (_COUNTS, mean_rate)})
    # HDF5 copes badly with a full disk, so it writes to memory and we write the bytes.
    write_atomically(path, *sealed(tree.to_netcdf(engine="h5netcdf")), private=private)


def _group(variables: dict[str, Any], **coordinates: Any) -> xr.Dataset:
    group = xr.Dataset(variables, coordinates)
    for variable in group.data_vars.values():
        if variable.size and variable.ndim:
            # The checksum turns a damaged file into an error rather than into wrong numbers.
            # Counts are mostly zeros. Draws would shrink little, and take seconds to.
            counted = variable.dtype.kind in "iu" and "sample" not in variable.dims
            variable.encoding = {"fletcher32": True, "zlib": counted}
            variable.encoding["chunksizes"] = _whole_rows(variable)
    return group


def _whole_rows(variable: xr.DataArray) -> tuple[int, ...]:
    """Chunks that lie together in memory. HDF5's own cut across every axis, and are slow."""
    rows, *rest = variable.shape
    return min(rows, max(1, rows * _CHUNK_BYTES // variable.nbytes)), *rest


def _tree(fit: Contents) -> xr.DataTree:
    study, grid, test = fit.study, fit.study.grid, fit.study.test
    labels = {"slot": study.clock.labels, "weekday": [name[:3] for name in WEEKDAY_NAMES]}
    observed: dict[str, Any] = {"counts": (_COUNTS, study.counts)}
    constant: dict[str, Any] = {
        "hours": (_HOURS, study.hours),
        "area": ("cell", grid.area, {"units": "km2"}),
        "column": ("cell", grid.column),
        "row": ("cell", grid.row),
        "lon": ("cell", grid.lonlat[:, 0]),
        "lat": ("cell", grid.lonlat[:, 1]),
        "region_wkb": ("byte", np.frombuffer(grid.region.wkb, np.uint8)),
        **gazetteer_variables(study.gazetteer),
    }
    observed |= observed_lacks(study.lacks)
    constant |= constant_lacks(study.lacks)
    if test:
        observed["test_counts"] = (_COUNTS, test.counts)
        constant["test_hours"] = (_HOURS, test.hours)
    if study.daily:
        observed |= {f"daily_{name}": ("entry", x) for name, x in vars(study.daily).items()}
    if study.arrived is not None:
        constant["arrived"] = (("own_and_others", "last_day"), study.arrived)
    if study.covariates:
        constant["covariates"] = (("covariate", "cell"), np.stack(list(study.covariates.values())))
    draws = {variable_name(name): (("chain", "draw"), x) for name, x in fit.posterior.items()}
    chains, length = next((x.shape for x in fit.posterior.values()), (0, 0))
    return xr.DataTree.from_dict(
        {
            "/": xr.Dataset(attrs=_attributes(fit)),
            "posterior": _group(draws, chain=np.arange(chains), draw=np.arange(length)),
            "constant_data": _group(constant, **labels),
            "warm_up": _group({"learnt": ("byte", np.frombuffer(pack(fit.learnt), np.uint8))}),
            "surface": _group(_with_axes(fit.surface)),
        }
        | ({"observed_data": _group(observed, **labels)} if study.withheld is None else {})
        | ({"calendar": _group(_with_axes(fit.calendar))} if fit.calendar else {})
        | ({"blocks": _group(block_variables(study.blocks))} if study.blocks else {})
    )


def _with_axes(arrays: Surface | Calendar) -> dict[str, Any]:
    return {name: (axes, getattr(arrays, name)) for name, axes in arrays.dimensions.items()}


def _attributes(fit: Contents) -> dict[str, Any]:
    study, grid, test = fit.study, fit.study.grid, fit.study.test
    details = {
        "grid": {"crs": grid.crs, "origin": grid.origin, "side": grid.side},
        "slot_minutes": study.clock.slot_minutes,
        "period": study.period,
        "gaps": study.gaps,
        **lack_details(study.lacks),
        "test": test and {"share": test.share, "period": test.period},
        "source": study.source,
        "simulated": study.simulated,
        "sensitive": study.sensitive,
        "withheld": study.withheld,
        "outside": study.outside,
        "covariates": list(study.covariates),
        "parameters": list(fit.posterior),
        "surface": fit.surface.kind,
        "seconds": fit.seconds,
        "provisional": fit.provisional,
        "notes": fit.notes,
        "constants": fit.constants,
    }
    return {
        "crimeclock_format": FORMAT_VERSION,
        "model": fit.spec.model,
        "converged": int(fit.converged),
        "simulated": int(study.simulated),
        "seed": fit.spec.seed,
        "data_hash": study.digest,
        "spec": fit.spec.model_dump_json(),
        "details": json.dumps(details, default=date.isoformat),
    }
