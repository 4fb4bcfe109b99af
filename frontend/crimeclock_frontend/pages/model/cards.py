"""The Model page's cards."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dash import html

from crimeclock.answers.forecast import no_calendar, trend_and_season
from crimeclock.answers.misfit import Misfit, misfit_verdict, misfits
from crimeclock.city.city import City
from crimeclock.city.districts import District
from crimeclock.city.query import Query
from crimeclock.models import recommended_model
from crimeclock.results.exports.marks import small_print
from crimeclock.results.fit import Fit
from crimeclock.results.sharing import file_in_words
from crimeclock.study.recorded import fitted_and_tested, mapped_query, region_in_words
from crimeclock_frontend import figures
from crimeclock_frontend.figures.fitted import lifted_days
from crimeclock_frontend.figures.text import dates
from crimeclock_frontend.figures.words import convergence
from crimeclock_frontend.lookups.cases import job_cases_address
from crimeclock_frontend.pages import parts
from crimeclock_frontend.shell.components import card, columns, count_link, model_label, notice
from crimeclock_workers.store.records import JobRecord

_SHARES = "incidents fitted", "held out to test on"
_HOW_CHECKED = (
    "Each area's counts are set against the fit over many stretches of the week. A gap is named "
    "only if it is at least a fifth, and beyond what chance would give in so many checks. Ranges "
    "are 90%, and a cell counts whole towards its main district."
)


@dataclass(frozen=True, eq=False)
class Cases:
    """The way from a fit's own counts to their rows."""

    job: JobRecord
    city: City

    def of(self, query: Query) -> str:
        return job_cases_address(self.job, query)

    def by_hour(self, query: Query) -> str | None:
        """None where a fit spreads rows over the hours, so that no list stands behind a count."""
        plain = self.city.table["timed"].all() and not self.city.incidents.has_windows
        return self.of(query) if plain else None


def overview(fit: Fit, cases: Cases) -> html.Div:
    study, spec, job_id = fit.study, fit.spec, cases.job.id
    queries = zip(fitted_and_tested(study, cases.city), _SHARES, strict=True)
    sizes = [
        *((count_link(cases.city.count(one), cases.of(one)), what) for one, what in queries if one),
        (f"{study.grid.size:,}", f"cells of {study.grid.side * 1000:,.0f} m"),
    ]
    if study.clock.has_hours:
        sizes.append((f"{study.clock.slots}", f"slots of {study.clock.slot_minutes} minutes"))
    what = card(
        f"{spec.crime_type} in {region_in_words(study)}, {dates(study.period)}",
        html.P([html.Strong(model_label(spec.model)), html.Br(), spec.record.description]),
        parts.stats(sizes),
        html.P(" ".join(small_print(fit)), className="note"),
        html.Div(parts.download(file_in_words(study), f"fit/{job_id}/fit.nc", look="small long")),
        note=f"From {study.source}, with seed {spec.seed}.",
        actions=parts.briefing_link({"fits": job_id}, "small"),
    )
    headline, reasons = convergence(fit)
    check = html.A("See how well it predicts", href=f"/compare?fit={job_id}")
    return html.Div([what, card(headline, html.P(reasons), html.P(check))], className="pair")


def misfit_cards(fit: Fit, cases: Cases, districts: Sequence[District], theme: str) -> list[Any]:
    if fit.provisional:
        return [notice("When the fit is done, it will be checked here against its own counts.")]
    found = misfits(fit, districts)
    said: list[Any] = [html.Ul([_misfit(one, fit, cases) for one in found], className="findings")]
    better = recommended_model()
    if fit.spec.record is not better:
        link = html.A(
            f"Try the {better.label.lower()} model", href=f"/fit?fit={cases.job.id}&alike=1"
        )
        said.append(html.P([link, ", which lets the week and the map vary more freely."]))
    verdict = card(misfit_verdict(found), *said * bool(found), note=_HOW_CHECKED)
    week, address = (
        figures.week_check(fit, found, theme=theme),
        cases.by_hour(mapped_query(fit.study)),
    )
    return [verdict, parts.chart(week, "week-check", cases=address, private=fit.study.sensitive)]


def _misfit(found: Misfit, fit: Fit, cases: Cases) -> html.Li:
    before, count, after = found.text.rpartition(f"{found.observed:,}")
    address = cases.by_hour(found.query(fit.study))
    return html.Li([before, count_link(found.observed, address) if address else count, after])


def findings(fit: Fit, cases: Cases, theme: str) -> list[Any]:
    def csv(table: str) -> html.A:
        return parts.download("CSV", f"fit/{cases.job.id}/{table}.csv")

    fitted, mapped = fitted_and_tested(fit.study, cases.city)[0], mapped_query(fit.study)
    checks: Any = parts.chart(
        figures.weekday_check(fit, theme=theme),
        "weekdays",
        csv("weekdays"),
        cases=cases.by_hour(fitted),
    )
    if lifted_days(fit).any():
        checks = columns(
            checks, parts.chart(figures.evening_lift(fit, theme=theme), "evening-lift")
        )
    shown = [*_calendar(fit, cases.of(mapped), theme), checks]
    if fit.study.clock.has_hours:
        day, address = figures.day_curve(fit, theme=theme), cases.by_hour(mapped)
        private = fit.study.sensitive
        shown.append(parts.chart(day, "day-curve", csv("curve"), cases=address, private=private))
    if fit.correlation(0, 0) is not None:
        return [*shown, parts.chart(figures.correlation(fit, theme=theme), "correlation")]
    reason = "This model has no hidden pattern, and so no correlation over distance and time."
    return [*shown, html.P(reason, className="note")]


def _calendar(fit: Fit, cases: str, theme: str) -> list[Any]:
    if reason := no_calendar(fit):
        return [html.P(reason, className="note")] * fit.spec.record.has_calendar
    charts = (
        parts.chart(figures.trend(fit, theme=theme), "trend", cases=cases),
        parts.chart(figures.season(fit, theme=theme), "season"),
    )
    days = trend_and_season(fit).special_days
    clear = [
        f"{name}, {_change(mean)} ({_change(low)} to {_change(high)})"
        for name, mean, low, high in days[["name", "mean", "low", "high"]].to_numpy()
        if not low <= 1 <= high
    ]
    words = f"Days that stand out, with 90% intervals: {'; '.join(clear)}."
    return [columns(*charts), *[html.P(words, className="note")] * bool(clear)]


def _change(factor: float) -> str:
    return f"{factor - 1:+.0%}".replace("-", "−")
