"""Fits to and from their files."""

from os import PathLike
from pathlib import Path

from crimeclock.results import netcdf
from crimeclock.results.fit import Fit
from crimeclock.results.netcdf import FORMAT_VERSION

__all__ = ["FORMAT_VERSION", "load_fit", "save_fit"]


def save_fit(fit: Fit, path: str | PathLike[str]) -> None:
    fit.save(path)


def load_fit(path: str | PathLike[str]) -> Fit:
    """Open a file written by `Fit.save` or `crimeclock fit`."""
    contents, summary = netcdf.read_with_summary(Path(path))
    fit = Fit(**vars(contents))
    if "mean_rate" in summary:
        vars(fit)["mean_rate"] = summary["mean_rate"].astype(float)  # as if it had been worked out
    return fit
