"""Which fits a workspace can do without, now that its data set has moved on."""

from collections.abc import Iterator, Sequence

from crimeclock_workers.store.records import DatasetRecord, JobRecord


def outdated(
    dataset: DatasetRecord, jobs: Sequence[JobRecord]
) -> Iterator[tuple[JobRecord, JobRecord | None]]:
    """Each of the data set's `jobs` that can go, with the one that takes its place.

    What stays: whatever is `kept`, the fits of the present rows, and those that undo returns to.
    """
    present = [job for job in jobs if job.version == dataset.version]
    started_from = {job.updates for job in present}
    carried_on = {job.updates for job in jobs}
    for job in jobs:
        if job.kept or job.version == dataset.version:
            continue
        successor = next((one for one in present if _carries_on(one, job)), None)
        if job.background and job.state != "done":
            yield job, successor
        elif job.version == dataset.earlier or job.id in started_from or job.active:
            continue
        elif successor and (job.background or job.id in carried_on):
            if successor.state == "done":
                yield job, successor
        elif job.background and any(one.background for one in present):
            yield job, None  # its type is no longer followed


def _carries_on(later: JobRecord, job: JobRecord) -> bool:
    """A followed type keeps its name when a new export brings it another category."""
    return later.spec == job.spec or (
        job.background and later.background and later.name == job.name
    )
