"""Comparisons of stored fits, scored once for the page and for its downloads."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Self, cast

import pandas as pd

from crimeclock.errors import InputError
from crimeclock.results.fit import Fit
from crimeclock.results.names import MODEL_NAMES
from crimeclock.scoring import Comparison
from crimeclock.scoring.comparison import CURVE_SHARES, SetKind
from crimeclock.scoring.contest import Trial
from crimeclock.study.recorded import fitted_and_tested, mapped_query
from crimeclock_frontend.lookups.cases import cases_address, job_cases_address
from crimeclock_frontend.shell.labels import fit_options
from crimeclock_workers.store.calculations import Calculation, Steps
from crimeclock_workers.store.disk import DiskError
from crimeclock_workers.store.workspace import Workspace

MOST_FITS = 6


@dataclass(frozen=True)
class Contest:
    """What to compare, as an address gives it."""

    fits: tuple[str, ...]
    baselines: bool = True
    sets: str = "random"
    test: str = ""  # a data set to test on, in place of what the fits held out

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> Self:
        fits = tuple(dict.fromkeys(filter(None, query.get("fits", "").split(","))))
        if len(fits) > MOST_FITS:
            raise InputError(f"At most {MOST_FITS} fits can be compared at once. Leave some out.")
        sets = query.get("sets") or "random"
        return cls(fits, query.get("baselines") != "0", sets, query.get("test", ""))

    def query(self) -> dict[str, str]:
        values = {"fits": ",".join(self.fits), "baselines": str(int(self.baselines))}
        return values | {"sets": self.sets, "test": self.test}


def viewable_fit(workspace: Workspace, job_id: str) -> Fit:
    if (fit := workspace.fit(job_id)) is None:
        name = workspace.job(job_id).name
        raise InputError(f"{name!r} has no result yet. See how it is doing on the Fit page.")
    return fit


def comparison(workspace: Workspace, contest: Contest) -> Comparison:
    """Waits for the workers. A page asks `scoring` first, and shows progress meanwhile."""
    return scoring(workspace, contest).result()


def scoring(workspace: Workspace, contest: Contest) -> Calculation[Comparison]:
    """Each fit and each baseline is one task."""
    jobs = [workspace.job(job_id) for job_id in contest.fits]
    for job in jobs:
        with suppress(DiskError):  # what has been compared stays when newer fits replace it
            workspace.keep(job.id)
    models = [job.spec.model for job in jobs]
    labels = [
        MODEL_NAMES[model] if models.count(model) == 1 else option["label"]
        for model, option in zip(models, fit_options(jobs), strict=True)
    ]

    def score() -> Steps[Comparison]:
        fits = [viewable_fit(workspace, job.id) for job in jobs]
        trial = Trial.of(
            fits,
            test=workspace.incidents(contest.test) if contest.test else None,
            baselines=contest.baselines,
            sets=cast(SetKind, contest.sets),  # the trial refuses any other
            labels=labels,
        )
        entrants = zip(trial.entrants(fits), trial.names, strict=True)
        scored = yield [(Trial.score, trial, *entrant) for entrant in entrants]
        return trial.conclude(scored, [fit.study for fit in fits])

    return workspace.calculations.ask(fingerprint(workspace, contest), score, _bytes_of)


def scored_cases(workspace: Workspace, contest: Contest) -> str:
    """The address of the incidents that the fits are scored on."""
    job = workspace.job(contest.fits[0])
    study = viewable_fit(workspace, job.id).study
    if not contest.test:
        fitted, tested = fitted_and_tested(study, workspace.job_city(job.id))
        return job_cases_address(job, tested or fitted)
    later = workspace.incidents(contest.test)
    first, last = later.period
    query = replace(mapped_query(study), first=first, last=last, gaps=later.gaps)
    return cases_address(contest.test, query, fit=job.id)


def _bytes_of(result: Comparison) -> float:
    return result.observed.nbytes + sum(scores.rate.nbytes for scores in result.models)


def fingerprint(workspace: Workspace, contest: Contest) -> str:
    """Changes whenever the comparison would."""
    jobs = map(workspace.job, contest.fits)
    rows = contest.test and workspace.dataset(contest.test).version
    return repr((contest, rows, [(job.name, job.revision) for job in jobs]))


def comparison_table(result: Comparison, name: str) -> pd.DataFrame:
    """`scores` by window and set size, `curves` by top share, or `differences` by pair."""
    if name == "differences":
        if not result.differences:
            raise InputError("Differences need two models, and incidents that were held out.")
        rows = [asdict(difference) for difference in result.differences]
    else:
        rows = []
        for scores in result.models:
            head = {"model": scores.label, "converged": scores.converged}
            head["log_gain"] = scores.log_gain
            curves = {"hit_rate": scores.hit_rate, "pai": scores.pai, "pei": scores.pei}
            by_share = pd.DataFrame({"top_share": CURVE_SHARES} | curves).to_dict("records")
            parts = scores.summary()["scores"] if name == "scores" else by_share
            rows += [head | part for part in parts]
    return pd.DataFrame(rows).assign(
        crime_type=result.crime_type,
        basis=result.basis,
        sets=result.sets,
        note=" ".join(result.notes),
    )
