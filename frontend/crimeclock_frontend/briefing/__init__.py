"""The briefing: one HTML file with no script, which opens offline and prints well."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from hashlib import sha256

import jinja2

import crimeclock
from crimeclock.city.city import City
from crimeclock.city.districts import District
from crimeclock.days import WEEKDAY_NAMES
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.results.fit import Fit
from crimeclock.results.names import MODEL_COLOURS, MODEL_NAMES
from crimeclock.study.naming import district_label
from crimeclock.study.streets import Streets
from crimeclock_frontend.briefing.chapter import Reviewer, Scorer, chapters
from crimeclock_frontend.briefing.orders import how_often
from crimeclock_frontend.briefing.shift import Shift
from crimeclock_frontend.figures import text
from crimeclock_frontend.shell.theme import ASSETS, PALETTES

__all__ = ["Shift", "briefing", "page_templates"]

_PRINT = 'document.getElementById("print").onclick = () => print();'
_FONTS = {"Inter": "inter.woff2", "Source Serif": "source-serif.woff2"}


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
    page = page_templates(__name__).get_template("briefing.html")
    digest = b64encode(sha256(_PRINT.encode()).digest()).decode()
    return page.render(chapters=found, save_link=save_link, script=_PRINT, script_digest=digest)


def page_templates(package: str) -> jinja2.Environment:
    """The templates of a package, which may include the briefing's `look.css`."""
    loaders = [jinja2.PackageLoader(name, ".") for name in (package, __name__)]
    templates = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "number": text.number,
        "chance": text.chance,
        "dates": text.dates,
        "dashed": text.dashed,
        "span": lambda period: text.span(*period),
        "count": text.count,
        "district": district_label,
        "how_often": how_often,
        "whole": "{:,.0f}".format,
        "percent": lambda share: f"{text.number(100 * share, 2)}%",
    }
    fonts = {family: (ASSETS / "fonts" / name).read_bytes() for family, name in _FONTS.items()}
    templates.globals |= {
        "model_names": MODEL_NAMES,
        "model_colours": MODEL_COLOURS,
        "weekday_names": WEEKDAY_NAMES,
        "palette": asdict(PALETTES["light"]),
        "fonts": {family: b64encode(font).decode() for family, font in fonts.items()},
        "today": date.today(),
        "version": crimeclock.__version__,
    }
    return templates
