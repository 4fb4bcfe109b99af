"""A fit as one NetCDF file in ArviZ's groups. docs/reference.md gives the layout."""

import json
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import xarray as xr

from crimeclock.arrays import FloatArray
from crimeclock.day_counts import DayCounts
from crimeclock.days import read_span
from crimeclock.errors import InputError
from crimeclock.files import write_atomically
from crimeclock.models import model_named
from crimeclock.models.street.calendar.fitted import Calendar
from crimeclock.results.contents import Contents
from crimeclock.results.stored_gazetteer import gazetteer_variables, with_gazetteer
from crimeclock.sampling.messages import pack, unpack
from crimeclock.spec import FitSpec
from crimeclock.study.clock import WEEKDAY_NAMES, Clock
from crimeclock.study.grid import Grid
from crimeclock.study.study import HeldOut, Study
from crimeclock.surface import GridSurface, Surface

FORMAT_VERSION = 3
_COUNTS, _HOURS = ("cell", "slot", "weekday"), ("slot", "weekday")


def write(fit: Contents, path: Path, mean_rate: FloatArray | None = None) -> None:
    tree = _tree(fit)
    if mean_rate is not None:
        tree["summary"] = _group({"mean_rate": (_COUNTS, mean_rate.astype(np.float32))})
    # HDF5 copes badly with a full disk, so it writes to memory and we write the bytes.
    write_atomically(path, tree.to_netcdf(engine="h5netcdf"))


def read(path: Path) -> Contents:
    return read_with_summary(path)[0]


def read_with_summary(path: Path) -> tuple[Contents, dict[str, np.ndarray]]:
    if not path.is_file():
        raise InputError(f"There is no fit file {path}. Check the path, or run `crimeclock fit`.")
    try:
        with xr.open_datatree(path, engine="h5netcdf", phony_dims="sort") as tree:
            _check_version(path, tree.attrs.get("crimeclock_format"))
            return _fit(tree.load()), _arrays(tree, "summary") if "summary" in tree else {}
    except InputError:
        raise
    except (OSError, RuntimeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(
            f"{path.name} is damaged, or is not a fit file. Restore it from a copy, or fit again."
        ) from None


def _check_version(path: Path, version: Any) -> None:
    if version is None:
        raise InputError(f"{path.name} is not a crimeclock fit. Make one with `crimeclock fit`.")
    if int(version) > FORMAT_VERSION:
        raise InputError(
            f"{path.name} has format {version}, from a newer crimeclock; this one reads up to "
            f"format {FORMAT_VERSION}. Upgrade crimeclock to open it."
        )


def _variable_name(parameter: str) -> str:
    return parameter.replace("%", "%25").replace("/", "%2F")  # a slash would begin a group


def _group(variables: dict[str, Any], **coordinates: Any) -> xr.Dataset:
    group = xr.Dataset(variables, coordinates)
    for variable in group.data_vars.values():
        if variable.size:
            # The checksum turns a damaged file into an error rather than into wrong numbers.
            # Counts are mostly zeros. Draws would shrink little, and take seconds to.
            counted = variable.dtype.kind in "iu" and "sample" not in variable.dims
            variable.encoding = {"fletcher32": True, "zlib": counted}
    return group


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
    if test:
        observed["test_counts"] = (_COUNTS, test.counts)
        constant["test_hours"] = (_HOURS, test.hours)
    if study.daily:
        observed |= {f"daily_{name}": ("entry", x) for name, x in vars(study.daily).items()}
    if study.covariates:
        constant["covariates"] = (("covariate", "cell"), np.stack(list(study.covariates.values())))
    draws = {_variable_name(name): (("chain", "draw"), x) for name, x in fit.posterior.items()}
    chains, length = next((x.shape for x in fit.posterior.values()), (0, 0))
    return xr.DataTree.from_dict(
        {
            "/": xr.Dataset(attrs=_attributes(fit)),
            "posterior": _group(draws, chain=np.arange(chains), draw=np.arange(length)),
            "observed_data": _group(observed, **labels),
            "constant_data": _group(constant, **labels),
            "warm_up": _group({"learnt": ("byte", np.frombuffer(pack(fit.learnt), np.uint8))}),
            "surface": _group(_with_axes(fit.surface)),
        }
        | ({"calendar": _group(_with_axes(fit.calendar))} if fit.calendar else {})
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
        "test": test and {"share": test.share, "period": test.period},
        "source": study.source,
        "simulated": study.simulated,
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


def _fit(tree: xr.DataTree) -> Contents:
    details = json.loads(tree.attrs["details"])
    study, posterior = _study(tree, details), _arrays(tree, "posterior")
    study, notes = with_gazetteer(study, _arrays(tree, "constant_data"), details["notes"])
    return Contents(
        study,
        _surface(study, details["surface"], _arrays(tree, "surface")),
        {name: posterior[_variable_name(name)] for name in details["parameters"]},
        details["seconds"],
        details["provisional"],
        notes,
        details["constants"],
        learnt=unpack(tree["warm_up/learnt"].to_numpy().tobytes()) if "warm_up" in tree else {},
        calendar=_calendar(tree) if "calendar" in tree else None,
    )


def _calendar(tree: xr.DataTree) -> Calendar:
    arrays, version = _arrays(tree, "calendar"), int(tree.attrs["crimeclock_format"])
    return Calendar.from_format_2(arrays) if version == 2 else Calendar(**arrays)


def _surface(study: Study, kind: str, arrays: dict[str, np.ndarray]) -> Surface:
    """The first sketch of any model is a plain grid."""
    if kind == GridSurface.kind and arrays.keys() == GridSurface.dimensions.keys():
        return GridSurface(**arrays)
    return study.spec.record.workings.surface(arrays)


def _arrays(tree: xr.DataTree, group: str) -> dict[str, np.ndarray]:
    return {str(name): x.to_numpy() for name, x in tree.children[group].data_vars.items()}


def _study(tree: xr.DataTree, details: dict[str, Any]) -> Study:
    model_named(tree.attrs["model"])  # a model that is not installed is no damage to the file
    spec = FitSpec.model_validate_json(tree.attrs["spec"])
    data = _arrays(tree, "observed_data") | _arrays(tree, "constant_data")
    layout, test = details["grid"], details["test"]
    region = shapely.from_wkb(data["region_wkb"].tobytes())
    daily = {name[6:]: x for name, x in data.items() if name.startswith("daily_")}
    cells = data["column"], data["row"], data["area"]
    return Study(
        spec,
        Grid(layout["crs"], region, tuple(layout["origin"]), layout["side"], *cells),
        Clock(details["slot_minutes"], spec.day_start, spec.evening),
        data["counts"],
        data["hours"],
        read_span(details["period"]),
        test
        and HeldOut(
            data["test_counts"], data["test_hours"], test["share"], read_span(test["period"])
        ),
        details["source"],
        tree.attrs["data_hash"],
        details["simulated"],
        details["outside"],
        dict(zip(details["covariates"], data.get("covariates", []), strict=True)),
        gaps=tuple(map(read_span, details.get("gaps", ()))),
        daily=DayCounts(**daily) if daily else None,
    )
