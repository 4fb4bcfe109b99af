"""Where and when incidents concentrate, and how sure that picture is."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from crimeclock.answers.changes import changes
    from crimeclock.answers.forecast import forecast
    from crimeclock.answers.planning import plan
    from crimeclock.backtesting import backtest
    from crimeclock.errors import InputError
    from crimeclock.fitting.local import fit
    from crimeclock.incidents import read_incidents
    from crimeclock.operations.evaluate import evaluate
    from crimeclock.results.fit import Fit
    from crimeclock.results.storage import load_fit
    from crimeclock.scoring import compare
    from crimeclock.simulation import simulate
    from crimeclock.spec import FitSpec, Landmark, Layer
    from crimeclock.weekly.sheet import sheet

__version__ = "0.2.0"
__all__ = [
    "Fit",
    "FitSpec",
    "InputError",
    "Landmark",
    "Layer",
    "backtest",
    "changes",
    "compare",
    "evaluate",
    "fit",
    "forecast",
    "load_fit",
    "plan",
    "read_incidents",
    "sheet",
    "simulate",
]


# Loaded on first use, so that a sampler process starts without pandas or xarray.
_HOMES = {
    "Fit": "results.fit",
    "FitSpec": "spec",
    "InputError": "errors",
    "Landmark": "spec",
    "Layer": "spec",
    "backtest": "backtesting",
    "changes": "answers.changes",
    "forecast": "answers.forecast",
    "compare": "scoring",
    "evaluate": "operations.evaluate",
    "fit": "fitting.local",
    "load_fit": "results.storage",
    "plan": "answers.planning",
    "read_incidents": "incidents",
    "sheet": "weekly.sheet",
    "simulate": "simulation",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
