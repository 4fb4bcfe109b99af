"""Entries for pickers, no two alike."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from crimeclock.spec import FitSpec
from crimeclock_workers.store.records import DatasetRecord, JobRecord

_MOST_TRAITS = 3


def fit_options(jobs: Sequence[JobRecord], datasets: Sequence[DatasetRecord] = ()) -> list[Any]:
    """Fits that share a name are told apart by what differs between them."""
    sources = {option["value"]: option["label"] for option in dataset_options(datasets)}
    jobs = [replace(job, name=f"{job.name}, of undone rows") if job.undone else job for job in jobs]
    return _options(jobs, [_traits(job, sources.get(job.dataset_id, "")) for job in jobs])


def dataset_options(datasets: Sequence[DatasetRecord]) -> list[Any]:
    traits = [[" to ".join(map(day, each.period)), f"{each.rows:,} rows"] for each in datasets]
    return _options(datasets, traits)


def fitted_days(job: JobRecord) -> str:
    first, last = job.period or (date.min, date.max)
    first, last = max(first, job.spec.start or first), min(last, job.spec.end or last)
    return f"{day(first)} to {day(last)}"


def day(when: date) -> str:
    return f"{when.day} {when:%b %Y}"


def _options(records: Sequence[JobRecord | DatasetRecord], traits: list[list[str]]) -> list[Any]:
    """Each trait in turn is added to the entries that are still alike, if it parts any of them."""
    said: list[list[str]] = [[] for _ in records]

    def still_alike() -> list[list[int]]:
        groups = defaultdict(list)
        for place, record in enumerate(records):
            groups[record.name, *said[place]].append(place)
        return [group for group in groups.values() if len(group) > 1]

    for trait in zip(*traits, strict=True):
        for group in still_alike():
            if len({trait[place] for place in group}) > 1:
                for place in group:
                    if trait[place] and len(said[place]) < _MOST_TRAITS:
                        said[place].append(trait[place])
    for group in still_alike():
        for number, place in enumerate(sorted(group, key=lambda at: records[at].created), 1):
            said[place].append(f"no. {number}")
    return [
        {"value": record.id, "label": record.name + (f" ({', '.join(words)})" if words else "")}
        for record, words in zip(records, said, strict=True)
    ]


def _traits(job: JobRecord, source: str) -> list[str]:
    """Most telling first. What is as usual goes without saying."""
    spec = job.spec
    changed = spec.model_dump(exclude_defaults=True)
    return [
        source,
        "" if spec.record.recommended else spec.record.label.lower(),
        fitted_days(job),
        f"{spec.cell_size:g} m" if spec.cell_size else "",
        f"{spec.holdout:.0%} held out" if spec.holdout else "",
        f"tested from {spec.test_from}" if spec.test_from else "",
        "the paper's preset" if spec.preset == "paper" else "",
        "; ".join(spec.filters)[:40],
        " + ".join([one.name for one in spec.landmarks] + [one.name for one in spec.layers])[:40],
        *(_setting(name, changed[name]) if name in changed else "" for name in _OTHER_SETTINGS),
    ]


_SAID = ("model", "start", "end", "cell_size", "holdout", "test_from", "preset", "region_name")
_OTHER_SETTINGS = [name for name in FitSpec.model_fields if name not in (*_SAID, "districts")]


def _setting(name: str, value: Any) -> str:
    words = name.replace("_", " ")
    if isinstance(value, bool):
        return f"{words} {'on' if value else 'off'}"
    return f"{words} {value}" if isinstance(value, int | float | str) else f"own {words}"
