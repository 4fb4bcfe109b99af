"""What the workspace says about its data sets, its jobs and the workers."""

from dataclasses import KW_ONLY, dataclass
from datetime import date, datetime
from typing import Any, Literal, TypeAlias

from crimeclock.errors import InputError
from crimeclock.spec import FitSpec, Landmark

State: TypeAlias = Literal["queued", "running", "done", "failed", "cancelled"]
ACTIVE_STATES = ("queued", "running")
LONGEST_NAME = 200
WAITING = "Waiting for a worker"


class NotFound(InputError):
    """An id that names nothing in this workspace."""


@dataclass(frozen=True)
class DatasetRecord:
    id: str
    name: str
    created: datetime
    digest: str
    rows: int
    period: tuple[date, date]
    simulated: bool
    region: dict[str, Any] | None  # GeoJSON geometry; with the landmarks, what a form starts from
    landmarks: tuple[Landmark, ...]
    version: int = 1  # of its rows; a number is never used twice, so it can key a cache
    earlier: int | None = None  # the version that undoing the last change would bring back
    streets: str | None = None  # changes whenever its street lines do
    change: str = ""  # what made this version, such as "adding newer.csv"


@dataclass(frozen=True)
class Job:
    """How far any kind of work for the workers has got."""

    id: str
    kind: str
    state: State
    stage: str
    fraction: float
    seconds: float  # spent on the job so far
    seconds_left: float | None  # includes the wait for the jobs ahead
    error: str | None
    _: KW_ONLY
    background: bool = False  # nobody waits for it, so it waits its turn

    @property
    def active(self) -> bool:
        return self.state in ACTIVE_STATES


@dataclass(frozen=True)
class JobRecord(Job):
    """A fit's job."""

    dataset_id: str
    name: str
    created: datetime
    spec: FitSpec
    converged: bool | None  # None until the job is done
    revision: int  # grows with each new provisional or final fit
    version: int = 1  # of the data set's rows, which the job keeps as the data set grows
    period: tuple[date, date] | None = None  # of those rows
    updates: str | None = None  # the job that this one brought up to date; it may be gone
    undone: bool = False  # the change that brought its rows has been undone
    kept: bool = False  # it stays when newer fits have taken its place

    @property
    def alive(self) -> bool:
        """It has a fit, or will have."""
        return self.active or self.state == "done"

    @property
    def tested(self) -> bool:
        return bool(self.spec.holdout or self.spec.test_from)


@dataclass(frozen=True)
class QueueStatus:
    """The part of a job's record that changes by the second, and is never stored."""

    waiting: bool
    seconds_left: float | None
    work_left: float = 0.0  # worker-seconds
    size: float = 0.0  # the smaller of two jobs goes first


@dataclass(frozen=True)
class Health:
    """Whether fits can run now. `problem` says what is wrong and what to do, in plain words."""

    broker: bool = False
    workers: int = 0
    busy: int = 0
    problem: str | None = None


def tidy_name(name: str) -> str:
    tidy = " ".join(name.encode(errors="replace").decode().split())
    if not tidy or len(tidy) > LONGEST_NAME:
        raise InputError(f"A name needs 1 to {LONGEST_NAME} characters. Type another.")
    return tidy
