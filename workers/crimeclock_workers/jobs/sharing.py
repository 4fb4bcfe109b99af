"""Which job gets the next free worker, and how long each still has to go."""

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

PATIENCE = 20.0  # seconds for which the oldest job may be passed over
_FIRST_LOOK = 0.1  # roughly the share of a job's work that comes before its first picture
_NEVER_NEARER = 0.25  # a job that seems almost done may yet run many rounds to converge


class Contender(Protocol):
    estimate: float  # worker-seconds for the whole job, at the pace of earlier ones
    width: int  # the most workers that it can use
    fraction: float
    has_picture: bool
    for_comparing: bool  # it is of little use until its rivals are done too
    waited: float  # seconds since it last had a worker

    @property
    def work_left(self) -> float: ...


AnyJob = TypeVar("AnyJob", bound=Contender)


def by_priority(oldest_first: Sequence[AnyJob]) -> list[AnyJob]:
    """First the job that is nearest to showing something new: a first picture, or its fit.

    The oldest job gets a turn whenever it has waited long, so short ones cannot starve it.
    """
    jobs = sorted(
        oldest_first, key=lambda job: size_of(job) * (1 if job.has_picture else _FIRST_LOOK)
    )
    return sorted(jobs, key=lambda job: not (job is oldest_first[0] and job.waited > PATIENCE))


def size_of(job: Contender) -> float:
    # Not the pace seen: on a slow machine every job that began would look longer than those
    # that had not, and all would creep along together.
    return job.estimate * max(1 - job.fraction, _NEVER_NEARER) * (2 if job.for_comparing else 1)


def seconds_left(jobs: Iterable[AnyJob], workers: int) -> list[tuple[AnyJob, float]]:
    """For each job, its own time and that of the jobs that will finish before it."""
    times, ahead = [], 0.0
    for job in sorted(jobs, key=size_of):
        ahead += job.work_left
        times.append((job, max(ahead / workers, job.work_left / job.width)))
    return times
