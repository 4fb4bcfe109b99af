"""A comparison in plain words. Log gain decides, because it uses every incident."""

import math
from collections.abc import Iterator, Sequence

from crimeclock.scoring.comparison import Basis, Difference, ModelScores
from crimeclock.scoring.differences import HIT_SHARE
from crimeclock.study.study import Study

_IN_SAMPLE = (
    "These scores are in-sample: they use the very incidents that were fitted, so they flatter "
    "flexible models and cannot rank them."
)
_REMEDY = "To get one, fit with a hold-out or a split by date, or test on a later file."
_OTHER_MEASURES = {"hit_rate": "catches more in its top 1%", "rps": "predicts area totals better"}
_FEW_EVENTS = 200
_SLIGHT, _FAR = 0.03, 0.2  # leads in log gain


def verdict(
    ranked: Sequence[ModelScores], differences: Sequence[Difference], basis: Basis, events: int
) -> tuple[str | None, str, tuple[str, ...]]:
    """The clear winner if any, a headline and findings, for models in order of log gain."""
    if basis == "in-sample":
        return None, "No incidents were held out, so there is no verdict.", (_REMEDY,)
    leader, tested = ranked[0], f"the {events:,} test incident{'s' * (events != 1)}"
    contests = [gap for gap in differences if gap.first == leader.label]
    gains = [gap for gap in contests if gap.measure == "log_gain"]
    tied = [leader.label, *(gap.second for gap in gains if gap.better is None)]
    best = None
    if len(ranked) == 1:
        times = math.exp(leader.log_gain)
        headline = (
            f"{leader.label} had rated the places and hours of {tested} {times:.1f} times as high "
            "as an even spread would, on average."
        )
    elif len(tied) == 1:
        best, headline = leader.label, f"{leader.label} predicts {tested} best."
    else:
        headline = f"There is no clear difference between {_listed(tied)} on {tested}."
    findings = (
        *_leads(gains),
        *_dissents(contests, tied),
        f"The top {HIT_SHARE:.0%} of places and hours under {leader.label} held "
        f"{leader.hit_rate_at(HIT_SHARE):.0%} of the incidents.",
        *_weekdays(ranked),
        *_coverage(ranked),
    )
    return best, headline, findings


def cautions(
    models: Sequence[ModelScores], studies: Sequence[Study], basis: Basis, events: int
) -> Iterator[str]:
    if basis == "in-sample":
        yield _IN_SAMPLE
    if unsettled := [scores.label for scores in models if not scores.converged]:
        yield f"Not converged, so the scores may be wrong: {_listed(unsettled)}."
    if len(sides := {round(study.grid.side * 1000) for study in studies}) > 1:
        yield (
            f"The fits have different cell sizes. All are scored on the {min(sides)} m cells, with "
            "a larger cell's rate spread evenly over it."
        )
    if events < _FEW_EVENTS:
        yield f"With fewer than {_FEW_EVENTS} test incidents, every score and interval is rough."
    if dated := [scores.label for scores in models if scores.dated]:
        yield (
            f"RPS and coverage for {_listed(dated)} are of the forecast for those dates, made on "
            "the last day fitted. Log gain and hit rate are of the typical week, as for all models."
        )
    expected = next((scores.expected for scores in models if not scores.dated), events)
    shifted = abs(events - expected) > max(0.05 * expected, 4 * math.sqrt(expected))
    if basis == "later period" and shifted:
        yield (
            f"The test period had {events:,} incidents where {expected:,.0f} were expected of "
            "typical weeks. Such a change in level lowers their coverage and raises their RPS, but "
            "leaves log gain and hit rate."
        )
    if any(scores.pic[:, 0].mean() > 0.92 for scores in models):
        yield "Counts are whole numbers, so a 90% interval for a small set covers more than 90%."


def _leads(gains: Sequence[Difference]) -> Iterator[str]:
    for gap in gains:
        if gap.better:
            style = ".0%" if gap.low > 0.1 else ".1%"
            mean, low, high = (format(math.expm1(x), style) for x in (gap.mean, gap.low, gap.high))
            size = "slightly " if gap.mean < _SLIGHT else "far " if gap.mean > _FAR else ""
            yield (
                f"{gap.first} is {size}better than {gap.second}: it had rated the places and hours "
                f"where incidents then happened {mean} higher (95% interval {low} to {high})."
            )


def _dissents(contests: Sequence[Difference], tied: Sequence[str]) -> Iterator[str]:
    """Where another measure tells a different story from log gain."""
    for gap in contests:
        news = gap.better == gap.second or (gap.better and gap.second in tied)
        if gap.measure != "log_gain" and news:
            worse = gap.first if gap.better == gap.second else gap.second
            yield f"Even so, {gap.better} {_OTHER_MEASURES[gap.measure]} than {worse}."


def _weekdays(models: Sequence[ModelScores]) -> Iterator[str]:
    for scores in models:
        gain, margin = scores.weekday_gain, scores.weekday_margin
        if margin:
            word = (
                "better than"
                if gain > margin
                else "worse than"
                if -gain > margin
                else "about as well as"
            )
            yield f"Under {scores.label}, maps by weekday predict {word} one map for all weekdays."


def _coverage(models: Sequence[ModelScores]) -> Iterator[str]:
    groups: dict[str, list[str]] = {"about right": [], "too narrow": [], "on the wide side": []}
    for scores in models:
        pic = round(float(scores.pic.mean()), 2)
        word = "too narrow" if pic < 0.85 else "on the wide side" if pic > 0.96 else "about right"
        groups[word].append(f"{scores.label} ({pic:.0%} covered)")
    for word, names in groups.items():
        if names:
            yield f"The 90% intervals are {word} for {_listed(names)}."


def _listed(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
