"""The paper's conclusions, each put to a stated test on our fits."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from crimeclock.results.fit import Fit
from crimeclock_frontend.reproduce.outcomes import Outcome
from crimeclock_frontend.reproduce.published import BETA_1, BETA_2

NOMINAL_RANGE = (0.86, 0.95)  # of mean PIC
FAR_TOO_LOW = 0.7
MISSES_ALLOWED = 2  # of nine or ten 95% intervals, which tend to miss together


@dataclass(frozen=True)
class Claim:
    text: str  # the paper's, in our words
    holds: bool
    evidence: str
    converged: bool  # every fit that the evidence rests on


def claims(outcomes: Sequence[Outcome]) -> list[Claim]:
    simulated = [one for one in outcomes if one.case.truth]
    real = [one for one in outcomes if not one.case.truth]
    found = list(_simulations(*simulated))
    for area in dict.fromkeys(one.case.area.name for one in real):
        in_area = [one for one in real if one.case.area.name == area]
        found += [_better_scores(in_area, area), _coverage(in_area, area)]
        found += _estimates(in_area) if area == "city" else [_alike(in_area, "In the subregion")]
    return found


def _claim(text: str, holds: object, evidence: str, fits: Iterable[Fit]) -> Claim:
    return Claim(text, bool(holds), evidence, all(fit.converged for fit in fits))


def _each(values: Iterable[float], style: str = ".2f") -> str:
    return " / ".join(format(value, style) for value in values)


def _simulations(city: Outcome, subregion: Outcome) -> Iterator[Claim]:
    def covered(outcome: Outcome, fit: Fit) -> tuple[int, str]:
        rows = outcome.rows(fit)
        hits = sum(row.covers for row in rows)
        return len(rows) - hits, f"{hits} of {len(rows)} true values lie in their 95% intervals."

    for outcome in (city, subregion):
        misses, evidence = covered(outcome, outcome.main)
        text = f"The {outcome.main.spec.model} model recovers its own simulated parameters."
        yield _claim(text, misses <= MISSES_ALLOWED, evidence, [outcome.main])
    misses, evidence = covered(city, city.fits["nhpp"])
    text = "On the simulated city, the NHPP is precise but wrong."
    yield _claim(text, misses > MISSES_ALLOWED, evidence, [city.fits["nhpp"]])
    gamma = subregion.main.parameters["gamma"]
    evidence = f"Its 95% interval is {gamma.low:.2f} to {gamma.high:.2f}, of a possible 0 to 1."
    text = "Simulated data say little about the nonseparability γ."
    yield _claim(text, gamma.high - gamma.low > 0.5, evidence, [subregion.main])
    yield _alike([subregion], "On nonseparable simulated data")


def _alike(outcomes: Sequence[Outcome], where: str) -> Claim:
    forms = ("separable", "nonseparable")
    clear = [
        gap.better
        for one in outcomes
        for gap in one.comparison.differences
        if gap.measure == "rps"
        and {gap.first, gap.second} == {one.scores(form).label for form in forms}
    ]
    rps = [_each(one.scores(form).rps.mean() for one in outcomes) for form in forms]
    return _claim(
        f"{where}, the two covariances predict alike.",
        not any(clear),
        f"Mean RPS {rps[0]} separable and {rps[1]} nonseparable; "
        f"{sum(map(bool, clear))} of {len(clear)} differences are clear.",
        (one.fits[form] for one in outcomes for form in forms),
    )


def _rivals(outcomes: Sequence[Outcome]) -> list[Fit]:
    return [one.fits[model] for one in outcomes for model in ("nhpp", "separable")]


def _better_scores(outcomes: Sequence[Outcome], area: str) -> Claim:
    rps = np.array([[one.scores(m).rps for one in outcomes] for m in ("separable", "nhpp")])
    wins = rps[0].mean(axis=2) < rps[1].mean(axis=2)
    lgcp, nhpp = (_each(row, ".1f") for row in rps.mean(axis=(2, 3)))
    return _claim(
        f"In the {area}, the LGCP has a lower RPS than the NHPP for every type and window.",
        wins.all(),
        f"Lower in {wins.sum()} of {wins.size}. Mean RPS {lgcp} against {nhpp}.",
        _rivals(outcomes),
    )


def _coverage(outcomes: Sequence[Outcome], area: str) -> Claim:
    lgcp, nhpp = ([one.scores(m).pic.mean() for one in outcomes] for m in ("separable", "nhpp"))
    low, high = NOMINAL_RANGE
    return _claim(
        f"In the {area}, the LGCP's 90% intervals cover about 90%, and the NHPP's far less.",
        low <= min(lgcp) and max(lgcp) <= high and max(nhpp) < FAR_TOO_LOW,
        f"Mean PIC {_each(lgcp)} against {_each(nhpp)}.",
        _rivals(outcomes),
    )


def _estimates(outcomes: Sequence[Outcome]) -> Iterator[Claim]:
    fits = [one.main for one in outcomes]
    betas = [[fit.parameters[name] for fit in fits] for name in (BETA_1, BETA_2)]
    positive = [beta.low > 0 for row in betas for beta in row]
    evidence = f"{sum(positive)} of {len(positive)} intervals for β lie above zero."
    yield _claim("Both landmarks raise the rate of every type.", all(positive), evidence, fits)

    means = np.array([[beta.mean for beta in row] for row in betas])
    yield _claim(
        "The landmarks pull hardest on drug offences.",
        all(outcomes[index].case.subject == "Drugs" for index in means.argmax(axis=1)),
        f"Mean β₁ {_each(means[0], '.1f')}, and β₂ {_each(means[1], '.1f')}.",
        fits,
    )

    totals = [fit.weekday_totals() for fit in fits]
    inside = np.array([table["observed"].between(table["low"], table["high"]) for table in totals])
    evidence = f"{inside.sum()} of {inside.size} counts lie in the 95% interval of their mean."
    yield _claim("Expected counts track those of each weekday.", inside.all(), evidence, fits)

    assault = next(one.main for one in outcomes if one.case.subject == "Assault")
    weekend, others = (
        np.mean([assault.posterior[f"delta[{day}]"] for day in days], axis=0)
        for days in (("Fri", "Sat"), ("Sun", "Mon", "Tue", "Wed", "Thu"))
    )
    chance = float((weekend > others).mean())
    yield _claim(
        "Assault's evening lift δ is larger at the weekend.",
        chance > 0.975,
        f"{weekend.mean():.2f} on Friday and Saturday, {others.mean():.2f} on other days; "
        f"larger in {chance:.0%} of draws.",
        [assault],
    )
