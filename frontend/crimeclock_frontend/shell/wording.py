"""The library's messages name command-line options. A page names its own controls instead."""

import re

# The controls of the Data page that do what an option does.
CONTROLS = {
    "column": "the choice of columns",
    "sheet": "“Sheet or layer”",
    "timezone": "“Time zone”",
    "date-order": "“Order of dates”",
    "crs": "“Coordinate system”",
    "encoding": "“Text encoding”",
    "drop-suspicious": "“Leave out suspicious points”",
}

_QUOTED = re.compile(r"""(?<!\w)(?:'[^']*'|"[^"]*"|“[^”]*”)(?!\w)""")  # a user's own text
_FLAG = r"(?<![\w-])--([a-z][a-z-]*[a-z])"
_VALUE = r"(?:\w+[=~][^\s,.;)]+|[A-Z]{2,}[\w:]*(?:\.nc)?|[dmy]{3})\b"
_OPTION = re.compile(rf"{_FLAG}(?: {_VALUE}(?:,? (?:or|and) {_VALUE})*)?")
_TERMINAL = re.compile(rf"{_FLAG}|`crimeclock\b|\bcrimeclock (?:worker|serve)\b")
_ASIDE = re.compile(r" \((?:--|`crimeclock)[^()]*\)")
_EXAMPLE = re.compile(r", such as --[^;.]*")
_SENTENCE = re.compile(r"(?<=[.?]) (?=[A-Z`])")
_ALTERNATIVE = re.compile(r"(?=, or )")
_HELD = "\ue000"  # a private-use character stands in for quoted text meanwhile


def for_page(text: str) -> str:
    """An option becomes the control that does its job. Advice that needs a terminal is left out."""
    if not _TERMINAL.search(text):
        return text
    quotes: list[str] = []

    def hold(quote: re.Match[str]) -> str:
        quotes.append(quote[0])
        return f"{_HELD}{len(quotes) - 1}{_HELD}"

    plain = _QUOTED.sub(hold, text.replace(_HELD, ""))
    plain = _EXAMPLE.sub("", _ASIDE.sub("", plain))
    plain = _OPTION.sub(lambda option: CONTROLS.get(option[1], option[0]), plain)
    plain = re.sub(r"\bGive (“[^”]*”)(?=\.)", r"Change \1", plain)
    first, *advice = _SENTENCE.split(plain)
    # The first sentence gives the cause, and is never lost.
    kept = [_without_terminal(first) or first.replace("--", "").replace("`", "")]
    plain = " ".join(kept + [part for part in map(_without_terminal, advice) if part])
    return re.sub(rf"{_HELD}(\d+){_HELD}", lambda mark: quotes[int(mark[1])], plain)


def _without_terminal(sentence: str) -> str:
    if not _TERMINAL.search(sentence):
        return sentence
    ways = [way for way in _ALTERNATIVE.split(sentence) if not _TERMINAL.search(way)]
    rest = "".join(ways).removeprefix(", or ").rstrip(".")
    return rest and f"{rest[0].upper()}{rest[1:]}."
