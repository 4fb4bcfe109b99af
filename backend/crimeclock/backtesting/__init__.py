"""How forecasts would have done on a data set's own history."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from crimeclock.backtesting.result import Backtest
    from crimeclock.backtesting.run import BacktestRun, backtest, usual_start

__all__ = ["Backtest", "BacktestRun", "backtest", "usual_start"]


def __getattr__(name: str) -> Any:
    """Loaded on first use: a worker that runs the tasks needs none of these."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.run"), name)
