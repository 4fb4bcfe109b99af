"""All that a fit file holds."""

from dataclasses import dataclass, field
from functools import cached_property

from crimeclock.arrays import FloatArray
from crimeclock.forecasting.calendar import Calendar
from crimeclock.sampling.diagnostics import Estimate, converged
from crimeclock.sampling.messages import Message
from crimeclock.spec import FitSpec
from crimeclock.study.study import Study
from crimeclock.surface import Surface


@dataclass(frozen=True, eq=False, repr=False)
class Contents:
    study: Study
    surface: Surface
    posterior: dict[str, FloatArray]  # [chain, draw] each; empty in a first look from warm-up
    seconds: float = 0.0
    provisional: bool = False  # the chains are still running
    notes: tuple[str, ...] = ()
    constants: dict[str, float] = field(default_factory=dict)  # plugged in, not sampled
    learnt: Message = field(default_factory=dict, kw_only=True)  # by warm-up, for an update
    calendar: Calendar | None = field(default=None, kw_only=True)

    @property
    def spec(self) -> FitSpec:
        return self.study.spec

    @cached_property
    def parameters(self) -> dict[str, Estimate]:
        return {name: Estimate.of(draws) for name, draws in self.posterior.items()}

    @property
    def converged(self) -> bool:
        """R-hat <= 1.01 and bulk ESS >= 400 for every parameter."""
        return not self.provisional and converged(self.parameters.values())
