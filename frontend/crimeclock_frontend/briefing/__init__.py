"""The briefing: one HTML file with no script, which opens offline and prints well."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date

import jinja2

import crimeclock
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.results.fit import Fit
from crimeclock.results.names import MODEL_COLOURS, MODEL_NAMES
from crimeclock.study.clock import WEEKDAY_NAMES
from crimeclock.study.districts import District
from crimeclock_frontend.briefing.chapter import Shift, chapters
from crimeclock_frontend.figures import text
from crimeclock_frontend.shell.theme import ASSETS, PALETTES

__all__ = ["Shift", "briefing", "page_templates"]

_FONTS = {"Inter": "inter.woff2", "Source Serif": "source-serif.woff2"}


def briefing(
    fits: Sequence[Fit],
    shift: Shift | None = None,
    *,
    districts: Sequence[District] = (),
    test: Incidents | None = None,
) -> str:
    """A chapter for each crime type, drawn from the fit that predicts it best.

    `shift` says what to plan for. The fits are checked on `test`, or else on what they held out.
    """
    if not fits:
        raise InputError("A briefing needs at least one fit.")
    found = chapters(fits, shift or Shift(), districts, test)
    return page_templates(__name__).get_template("briefing.html").render(chapters=found)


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
