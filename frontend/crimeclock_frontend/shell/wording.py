"""A stored note may name an option in a bracket, which a page leaves out."""

import re

_OPTION = re.compile(r""" \(--(?:"[^"]*"|'[^']*'|[^()])*\)""")


def for_page(note: str) -> str:
    return _OPTION.sub("", note)
