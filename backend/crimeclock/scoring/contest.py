"""Score fits and baselines on the same incidents and the same sets."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING, get_args

from threadpoolctl import threadpool_limits

from crimeclock.errors import InputError
from crimeclock.results.names import MODEL_NAMES
from crimeclock.results.notes import SIMULATED, recorded_note
from crimeclock.scoring.baselines import counts_forecast, kde_forecast
from crimeclock.scoring.comparison import Comparison, SetKind
from crimeclock.scoring.differences import Scored, differences
from crimeclock.scoring.forecast import Forecast, fit_forecast
from crimeclock.scoring.held_out import common_test
from crimeclock.scoring.judge import Judge
from crimeclock.scoring.verdict import cautions, verdict
from crimeclock.spec import make_spec

if TYPE_CHECKING:
    from crimeclock.incidents import Incidents
    from crimeclock.results.fit import Fit

_THREADS = 3  # models scored at once: the time goes on Poisson draws, which free the interpreter


def compare(
    fits: Iterable["Fit"],
    *,
    test: "Incidents | None" = None,
    baselines: bool = False,
    sets: SetKind = "random",
    labels: Sequence[str] | None = None,
    seed: int = 0,
) -> Comparison:
    """Score fits on `test`, or else on the incidents that they held out.

    With neither, the scores are in-sample and nothing is ranked. Fits with different cell sizes
    are all scored on the finest cells. `baselines` adds `kde` and `counts`. `labels` name the
    fits in the verdict. The seed chooses the sets.
    """
    fits = list(fits)
    if not fits:
        raise InputError("There is nothing to compare. Give at least one fit.")
    if sets not in get_args(SetKind):
        raise InputError(f"The sets must be random or compact, not {sets!r}.")
    if labels is not None and len(labels) != len(fits):
        raise InputError(f"There are {len(labels)} labels for {len(fits)} fits. Give one each.")
    names = [MODEL_NAMES[fit.spec.model] for fit in fits] if labels is None else list(labels)
    names = _distinct(names + [MODEL_NAMES["kde"], MODEL_NAMES["counts"]] * baselines)
    studies = [fit.study for fit in fits]
    study, held_out, basis = common_test(studies, names[: len(fits)], test)

    judge = Judge(study, held_out, sets, make_spec(seed=seed).seed)
    entrants = [partial(fit_forecast, fit, study.grid, held_out) for fit in fits]
    if baselines:
        entrants += [partial(make, study, held_out) for make in (kde_forecast, counts_forecast)]

    def score(forecast: Callable[[], Forecast], label: str) -> Scored:
        return judge.score(forecast(), label)

    with threadpool_limits(1), ThreadPoolExecutor(_THREADS) as pool:
        scored = list(pool.map(score, entrants, names))

    ranked = sorted(scored, key=lambda entry: -entry.scores.log_gain)
    pairs = () if basis == "in-sample" else combinations(ranked, 2)
    gaps = tuple(gap for pair in pairs for gap in differences(*pair, held_out))
    models, events = tuple(entry.scores for entry in scored), int(judge.observed.sum())
    best, headline, findings = verdict([entry.scores for entry in ranked], gaps, basis, events)
    simulated = study.simulated or (test is not None and test.simulated)
    source = SIMULATED if simulated else recorded_note(study.spec.categories)
    return Comparison(
        models=models,
        differences=gaps,
        crime_type=study.spec.crime_type,
        basis=basis,
        sets=sets,
        grid=study.grid,
        clock=study.clock,
        observed=judge.observed,
        period=held_out.period,
        best=best,
        headline=headline,
        findings=findings,
        notes=(*cautions(models, studies, basis, events), source),
    )


def _distinct(names: list[str]) -> list[str]:
    unique: list[str] = []
    for name in names:
        numbered = (f"{name} {number}" for number in range(2, len(names) + 2))
        unique.append(next(choice for choice in (name, *numbered) if choice not in unique))
    return unique
