"""Which job gets the next free worker, and how long each still has to go."""

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

from crimeclock.fitting.engine import CHAINS

PATIENCE = 20.0  # seconds for which the oldest job may be passed over
_FIRST_LOOK = 0.1  # roughly the share of a job's work that comes before its first picture


class Contender(Protocol):
    has_picture: bool
    waited: float  # seconds since it last had a worker

    @property
    def work_left(self) -> float: ...


AnyJob = TypeVar("AnyJob", bound=Contender)


def by_priority(oldest_first: Sequence[AnyJob]) -> list[AnyJob]:
    """First the job that is nearest to showing something new: a first picture, or its fit.

    The oldest job gets a turn whenever it has waited long, so short ones cannot starve it.
    """

    def work_to_next_sight(job: AnyJob) -> float:
        if job is oldest_first[0] and job.waited > PATIENCE:
            return -1
        return job.work_left * (1 if job.has_picture else _FIRST_LOOK)

    return sorted(oldest_first, key=work_to_next_sight)


def seconds_left(jobs: Iterable[AnyJob], workers: int) -> list[tuple[AnyJob, float]]:
    """For each job, its own time and that of the jobs that will finish before it."""
    times, ahead = [], 0.0
    for job in sorted(jobs, key=lambda job: job.work_left):
        ahead += job.work_left
        times.append((job, max(ahead / workers, job.work_left / CHAINS)))
    return times
