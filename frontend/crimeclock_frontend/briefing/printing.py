"""Pages that extend frame.html: one file each, which opens offline and prints well."""

from base64 import b64encode
from dataclasses import asdict
from datetime import date
from hashlib import sha256
from typing import Any

import jinja2

import crimeclock
from crimeclock.days import WEEKDAY_NAMES
from crimeclock.results.names import MODEL_COLOURS, MODEL_NAMES
from crimeclock.study.naming import district_label
from crimeclock_frontend.briefing.orders import how_often
from crimeclock_frontend.figures import text
from crimeclock_frontend.shell.theme import ASSETS, PALETTES

_PRINT = 'document.getElementById("print").onclick = () => print();'
_FONTS = {"Inter": "inter.woff2", "Source Serif": "source-serif.woff2"}


def printable(template: str, save_link: str | None, **values: Any) -> str:
    """With a `save_link` it is a page to be served, with buttons to print and to save it."""
    digest = b64encode(sha256(_PRINT.encode()).digest()).decode()
    page = page_templates(__package__).get_template(template)
    return page.render(save_link=save_link, script=_PRINT, script_digest=digest, **values)


def page_templates(package: str) -> jinja2.Environment:
    """The templates of a package, which may include the briefing's `look.css`."""
    loaders = [jinja2.PackageLoader(name, ".") for name in (package, __package__)]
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
