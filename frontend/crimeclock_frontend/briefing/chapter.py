"""What the briefing says about one crime type."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any

from crimeclock.answers.misfit import misfit_verdict, misfits
from crimeclock.answers.plan_dates import dates_asked
from crimeclock.answers.planning import Plan, plan
from crimeclock.answers.review import Review, review
from crimeclock.arrays import FloatArray
from crimeclock.city.city import City
from crimeclock.city.districts import (
    District,
)
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.results.exports.marks import NOT_CONVERGED, PROVISIONAL, small_print
from crimeclock.results.exports.selection import EVERY_DAY, Selection, select
from crimeclock.results.fit import Fit
from crimeclock.results.notes import SIMULATED, data_note
from crimeclock.scoring import Comparison, compare
from crimeclock.scoring.comparison import windows_counted
from crimeclock.sensitive import SEVERAL
from crimeclock.study.recorded import (
    districts_of,
    query_of,
    recorded,
    recorded_untimed,
    region_in_words,
)
from crimeclock.study.shares import district_shares, weighed
from crimeclock.study.streets import Streets
from crimeclock_frontend.briefing.drawing import Atlas, Roses
from crimeclock_frontend.briefing.orders import Orders
from crimeclock_frontend.briefing.shift import Shift, busiest_shift, expected_week
from crimeclock_frontend.briefing.week import Week
from crimeclock_frontend.figures.maps import mean_rate
from crimeclock_frontend.figures.tally import one_tally
from crimeclock_frontend.figures.words import TESTED_ON, convergence

Scorer = Callable[[Sequence[Fit], bool], Comparison]  # of the fits, and with baselines or not
Reviewer = Callable[[Fit, str | None], Review]  # of the region, or of a district
_LONGEST_TITLE = 60


@dataclass(frozen=True, eq=False)
class Chapter:
    fit: Fit
    comparison: Comparison | None
    shift: Shift
    districts: Sequence[District]
    apart: str = ""  # why other fits of the crime type have chapters of their own
    streets: Streets | None = None
    name: str | None = None
    review: Review | None = None
    city: City | None = None  # the fit's rows

    @property
    def title(self) -> str:
        return short_title(self.fit, self.name)

    @cached_property
    def orders(self) -> Orders:
        return Orders(self.fit, self.shift, self.districts, self.streets)

    @cached_property
    def week(self) -> Week | None:
        if self.review is None:
            return None
        return Week(self.review, self.fit.study, self.districts, self.streets)

    @property
    def leads_with_week(self) -> bool:
        """The records' last week is no news in a briefing for some later date."""
        total, last = self.orders.total, self.fit.study.period[1]
        return self.review is not None and (total is None or (total.start - last).days <= 7)

    @property
    def facts(self) -> dict[str, Any]:
        fit, study, faults = self.fit, self.fit.study, misfits(self.fit, self.districts)
        doubts = [PROVISIONAL] if fit.provisional else [] if fit.converged else [NOT_CONVERGED]
        doubts += [SIMULATED] if fit.study.simulated else []
        return {
            "notes": small_print(fit),
            "doubt": " ".join(doubts),
            "data_note": data_note(fit.study),
            "faults": faults,
            "fault_verdict": "" if fit.provisional else misfit_verdict(faults),
            "incidents": self.city.count(query_of(study))
            if self.city
            else int(recorded(study).sum() + recorded_untimed(study).sum() + study.lacks.unplaced),
            "region": region_in_words(fit.study),
            "a_week": self._week.sum(),
            "convergence": convergence(fit),
            "tested_on": self.comparison and TESTED_ON[self.comparison.basis],
            "weekdays": fit.weekday_totals().to_dict("records"),
        }

    @cached_property
    def atlas(self) -> Atlas:
        rates = [mean_rate(self.fit, each) for each in self._shifts]
        return Atlas(
            self.fit.study.grid,
            self.fit.spec.landmarks,
            self.districts,
            rates,
            streets=self.streets,
        )

    @property
    def roses(self) -> Roses:
        return Roses(one_tally(self.fit, None), SEVERAL * self.fit.study.sensitive)

    @property
    def by_shift(self) -> list[dict[str, Any]]:
        return [
            {
                "hours": each.words[1],
                "share": self._week[each.when].sum() / self._week.sum(),
                "rate": mean_rate(self.fit, each),
            }
            for each in self._shifts
        ]

    @cached_property
    def busiest(self) -> dict[str, Any]:
        found = select(self.fit.study, *busiest_shift(self.fit))
        lift = self._week[found.when].mean() / self._week[self.fit.study.counted].mean()
        return {"label": found.label, "lift": lift}

    @cached_property
    def hot_spots(self) -> Plan:
        dawn = self.fit.study.clock.day_start
        return plan(
            self.fit, EVERY_DAY, (dawn, dawn), districts=self.districts, streets=self.streets
        )

    @property
    def week_rate(self) -> FloatArray:
        return mean_rate(self.fit, select(self.fit.study))

    @property
    def by_district(self) -> list[dict[str, Any]]:
        study = self.fit.study
        shares = district_shares(study, self.districts)
        hours = study.counted.sum() * study.clock.slot_hours  # of a week
        expected = (self.week_rate * study.grid.area * hours) @ shares
        counts = [self.city and self.city.count(query_of(study, one)) for one in self.districts]
        rows = zip(self.districts, expected, counts, strict=True)
        found = [{"district": one.name, "expected": x, "recorded": n} for one, x, n in rows if x]
        return sorted(found, key=itemgetter("expected"), reverse=True)

    @cached_property
    def _shifts(self) -> list[Selection]:
        return [
            select(self.fit.study, hours=hours)
            for hours in windows_counted(self.fit.study).values()
        ]

    @cached_property
    def _week(self) -> FloatArray:
        return expected_week(self.fit)


def short_title(fit: Fit, name: str | None = None) -> str:
    """The name, or else the crime type, cut down to a line."""
    title = name or fit.spec.crime_type
    first, *others = fit.spec.categories or [title]
    if len(title) > _LONGEST_TITLE and others and title.startswith(f"{first} + "):
        more = f" and {len(others)} more"
        return _cut(first, _LONGEST_TITLE - len(more)) + more
    return _cut(title, _LONGEST_TITLE)


def _cut(text: str, letters: int) -> str:
    return text if len(text) <= letters else f"{text[: letters - 1].rstrip(' +,·')}…"


def chapters(
    fits: Sequence[Fit],
    shift: Shift,
    districts: Sequence[District],
    test: Incidents | None,
    streets: Streets | None = None,
    names: Sequence[str] = (),
    data: Sequence[City] = (),
    score: Scorer | None = None,
    reviewer: Reviewer | None = None,
) -> list[Chapter]:
    def chapter(group: Sequence[Fit], apart: str = "") -> Chapter:
        best, scores = group[0], None
        tested = test is not None or best.study.test is not None
        if tested or len(group) > 1:
            scores = score(group, tested) if score else compare(group, test=test, baselines=tested)
            # Converged fits first. In-sample scores cannot rank, so there the order given stands.
            dated = dates_asked(shift.start, shift.days) is not None
            merits = [
                (dated and fit.calendar is not None, model.converged, model.log_gain * tested)
                for fit, model in zip(group, scores.models, strict=False)
            ]
            best = group[merits.index(max(merits))]
        city = cities.get(best)
        inside = weighed(best.study, districts_of(best.study, districts), city)
        week = None
        if best.calendar and reviewer:
            week = reviewer(best, shift.district).passed_on()
        elif best.calendar:
            week = review(best, inside, streets, shift.district)
            week = (week.with_rows(best, city, inside, streets) if city else week).passed_on()
        return Chapter(best, scores, shift, inside, apart, streets, named.get(best), week, city)

    named, cities = dict(zip(fits, names, strict=False)), dict(zip(fits, data, strict=False))
    groups: dict[str, list[Fit]] = defaultdict(list)
    for fit in fits:
        groups[fit.spec.definition].append(fit)
    found = []
    for group in groups.values():
        try:
            found.append(chapter(group))
        except InputError as error:
            found += [chapter([fit], error.message) for fit in group]
    return found
