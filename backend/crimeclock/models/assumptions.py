"""What a model takes for granted, in a form that a reader can be shown."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Prior:
    """`low` to `high` is its 95% interval, where a posterior can be set against that."""

    words: str
    low: float = math.nan
    high: float = math.nan
    on_log_scale: bool = False

    @classmethod
    def normal(cls, sd: float) -> "Prior":
        return cls(f"Normal, mean 0, sd {sd:g}", -1.96 * sd, 1.96 * sd)

    @classmethod
    def uniform(cls, low: float, high: float) -> "Prior":
        tail = 0.025 * (high - low)
        return cls(f"Uniform from {low:g} to {high:g}", low + tail, high - tail)

    @classmethod
    def log_normal(cls, median: float, log_sd: float) -> "Prior":
        reach = math.exp(1.96 * log_sd)
        words = f"Log-normal, median {float(f'{median:.3g}'):g}, log sd {log_sd:g}"
        return cls(words, median / reach, median * reach, on_log_scale=True)


@dataclass(frozen=True)
class Assumptions:
    form: str  # of the covariance, in a sentence or two
    priors: Mapping[str, Prior] = field(default_factory=dict)  # "beta[]" stands for any beta
    fixed: tuple[str, ...] = ()  # a sentence on each thing that is plugged in, not sampled

    def prior_of(self, parameter: str) -> Prior | None:
        return self.priors.get(parameter) or self.priors.get(f"{parameter.partition('[')[0]}[]")
