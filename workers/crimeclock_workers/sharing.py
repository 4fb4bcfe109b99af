"""Which job gets the next free worker, and how long each still has to go."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

from crimeclock.fitting.engine import CHAINS

AGEING = 0.25  # each second of waiting counts as this much less work left


class Contender(Protocol):
    first_batch: bool
    waited: float

    @property
    def work_left(self) -> float: ...


AnyJob = TypeVar("AnyJob", bound=Contender)


def by_priority(oldest_first: Iterable[AnyJob]) -> list[AnyJob]:
    """A job with no picture yet, then the one with least work left.

    Waiting raises a job's priority, so a stream of short jobs cannot starve a long one.
    """
    return sorted(
        oldest_first,
        key=lambda job: (0, 0.0) if job.first_batch else (1, job.work_left - AGEING * job.waited),
    )


def seconds_left(jobs: Iterable[AnyJob], workers: int) -> list[tuple[AnyJob, float]]:
    """For each job, its own time and that of the jobs that will finish before it."""
    times, ahead = [], 0.0
    for job in sorted(jobs, key=lambda job: job.work_left - AGEING * job.waited):
        ahead += job.work_left
        times.append((job, max(ahead / workers, job.work_left / CHAINS)))
    return times
