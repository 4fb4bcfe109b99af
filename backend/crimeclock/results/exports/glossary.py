"""Each parameter in plain words."""

import re

from crimeclock.days import WEEKDAY_NAMES
from crimeclock.models.terms import OTHER, RATE, WEEKDAYS, Term
from crimeclock.spec import FitSpec

_DAYS = {name[:3]: name for name in WEEKDAY_NAMES}


def explain(parameter: str, spec: FitSpec) -> Term:
    terms = spec.record.terms
    match = re.fullmatch(r"(\w+)\[(.*)\]", parameter, re.DOTALL)
    key, subject = (f"{match[1]}[]", match[2]) if match else (parameter, "")
    unknown = Term(OTHER, parameter.replace("_", " ").capitalize(), "")
    term = terms.get(parameter) or terms.get(key, unknown)
    if term.group == WEEKDAYS:
        subject = _DAYS[subject]
    in_paper_units = term.unit == RATE and spec.preset == "paper"
    unit = "in the paper's units" if in_paper_units else term.unit
    return Term(term.group, term.label.replace("{}", subject), unit)
