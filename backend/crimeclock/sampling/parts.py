"""The engines of a model's independent parts, carried out side by side."""

from collections.abc import Generator, Mapping
from typing import Protocol, TypeAlias

from crimeclock.sampling.messages import Message

# Yields tasks, is sent their results, and returns a state for each chain.
PartWarmUp: TypeAlias = Generator[list[Message], list[Message], list[Message]]

_LEAST_MORE, _LONGEST_ROUND = 60, 400  # iterations


class PartEngine(Protocol):
    """What an Engine is to a model, for one part of it. Its states name it, as `part`."""

    @property
    def cost(self) -> tuple[float, float]: ...

    def warm_up(self) -> PartWarmUp: ...

    def round_task(self, state: Message, keep: int) -> Message: ...


def round_length(made: int, first: int) -> int:
    """Iterations for a chain that has `made` so many, and is first judged at `first`. A part that
    falls short then seldom needs many more."""
    return min(max(first - made, _LEAST_MORE, made // 4), _LONGEST_ROUND)


def side_by_side(warm_ups: Mapping[str, PartWarmUp]) -> PartWarmUp:
    """All the warm-ups as one. The states come back part by part."""
    results: dict[str, list[Message]] = {}
    states: dict[str, list[Message]] = {}
    while True:
        tasks = {}
        for name, warm_up in warm_ups.items():
            if name not in states:
                try:
                    tasks[name] = warm_up.send(results[name]) if results else next(warm_up)
                except StopIteration as warmed:
                    states[name] = warmed.value
        if not tasks:
            return [state for name in warm_ups for state in states[name]]
        answers = iter((yield [task for some in tasks.values() for task in some]))
        results = {name: [next(answers) for _ in some] for name, some in tasks.items()}


def one_stage_later(warm_up: PartWarmUp) -> PartWarmUp:
    yield []
    return (yield from warm_up)
