"""The briefing: one HTML file with no script, which opens offline and prints well."""

from collections.abc import Sequence

from crimeclock.city.city import City
from crimeclock.city.districts import District
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.results.fit import Fit
from crimeclock.study.streets import Streets
from crimeclock_frontend.briefing.chapter import Reviewer, Scorer, chapters
from crimeclock_frontend.briefing.printing import page_templates, printable
from crimeclock_frontend.briefing.shift import Shift

__all__ = ["Shift", "briefing", "page_templates"]


def briefing(
    fits: Sequence[Fit],
    shift: Shift | None = None,
    *,
    districts: Sequence[District] = (),
    test: Incidents | None = None,
    streets: Streets | None = None,
    names: Sequence[str] = (),
    data: Sequence[City] = (),
    score: Scorer | None = None,
    reviewer: Reviewer | None = None,
    save_link: str | None = None,
) -> str:
    """A chapter for each crime type, drawn from the fit that predicts it best.

    `shift` says what to plan for. The fits are checked on `test`, or else on what they held out.
    `names` are the fits' own, for titles, and `data` their rows.
    `score` and `reviewer` do the heavy work in place of
    this process. With a `save_link` it is a page to be served, with buttons
    to print and to save it.
    """
    if not fits:
        raise InputError("A briefing needs at least one fit.")
    found = chapters(fits, shift or Shift(), districts, test, streets, names, data, score, reviewer)
    return printable("briefing.html", save_link, chapters=found)
