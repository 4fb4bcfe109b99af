"""What a model provides so that it can be fitted in rounds."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Protocol, TypeAlias, runtime_checkable

from crimeclock.arrays import FloatArray
from crimeclock.sampling.messages import Message
from crimeclock.surface import Surface

CHAINS = 4
PART_DRAWS = 200  # reported of each chain, where a model has several parts


@dataclass(frozen=True)
class Stage:
    """Warm-up tasks that can run side by side. Each names its `step` (see Model.steps)."""

    name: str  # shown to the user
    tasks: list[Message]
    preview: Surface | None = None  # the best picture so far


WarmUp: TypeAlias = Generator[Stage, list[Message], list[Message]]


class Engine(Protocol):
    """Plans a model's work and does none of it: heavy steps run in tasks."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of the fit should be told, such as any part that is approximated."""

    @property
    def surface_draws(self) -> int:
        """How many draws of the surface the fit keeps."""

    @property
    def cost(self) -> tuple[float, float]:
        """Rough CPU seconds for the warm-up, and for all the rounds."""

    @property
    def warm_up_stages(self) -> int: ...

    def warm_up(self) -> WarmUp:
        """Yields stages, is sent their results, and returns one state for each chain.

        A model whose posterior is a product returns CHAINS states for each part in turn. Each
        part then has tasks of its own, and stops when its own parameters have converged.
        """

    def round_task(self, state: Message, keep: int) -> Message:
        """One round of one chain. Its result has

        - `state`, for the next round;
        - `parameters`, {name: [iterations]}, all reported and all held to the convergence rule;
        - `kept`, {name: [up to `keep`, ...]}, evenly spaced draws for `surface`.
        """

    def surface(self, kept: dict[str, FloatArray]) -> Surface: ...

    def constants(self) -> dict[str, float]:
        """Values that were plugged in rather than sampled."""


@runtime_checkable
class Learner(Protocol):
    """An engine, or a part's, that can shorten its warm-up with an earlier one's findings."""

    def learnt(self) -> Message:
        """After warm-up. It is stored with the fit."""

    def start_from(self, learnt: Message) -> None:
        """Before warm-up. What is missing, or does not suit this problem, is found afresh."""


@runtime_checkable
class Carrier(Protocol):
    """An engine that keeps some of an earlier fit's draws, and does not make them again."""

    carried: dict[str, FloatArray]  # [chains, draws] by name; its own draws replace any of these
