"""A fast path for `place_name`: most addresses are a number and a street, or two streets."""

import re
from functools import lru_cache

from crimeclock.incidents.details import street_words as w
from crimeclock.incidents.details.addresses import crossing, place_name, spelt

_NUMBERED = re.compile(r"(\d{1,6})(X{0,3}) +(B(?:lock|LOCK) (?:of |OF )?)?(.+)")
_PLAIN_WORD = re.compile(r"[A-Za-z']+|\d{1,3}(?:ST|ND|RD|TH|st|nd|rd|th)")
_TELLING_WORD = re.compile(
    rf"{w.UNIT_WORD}|{w.NUMBER_SIGN.pattern}|x+|and|at|con|esq|esquina|ecke|bis|blk|block|of|og"
    r"|stock|andar|on|in|near|outside|corner|intersection|not|unk|unknown|.*'.*'.*"
    r"|.*(?:redacted|privacy|withheld|confidential).*"
)


def quick_place_name(address: str, cross_street: str = "") -> str:
    """The same as `place_name`, which takes whatever is not plain."""
    if cross_street or len(address) > 100 or "\n" in address:
        return place_name(address, cross_street)
    if numbered := _NUMBERED.fullmatch(address):
        digits, hidden, block, street = numbered.groups()
        if name := _plain_street(street):
            hundred = int(digits) * 10 ** len(hidden) // 100 * 100
            return f"{hundred} block of {name}" if hundred or block or hidden else name
    else:
        left, _, right = address.replace(" \\ ", " / ").partition(" / ")
        if (one := _plain_street(left)) and (other := _plain_street(right)) and one != other:
            return crossing(one, other)
    return place_name(address)


@lru_cache(maxsize=65_536)
def _plain_street(street: str) -> str | None:
    """Its name, if no word of it could be a number, a unit or a second street."""
    words, recase = street.split(), street.isupper() or street.islower()
    spellings = [_plain_word(word, recase) for word in words]
    if not words or not all(spellings) or not words[-1].strip("'"):
        return None
    first, last = words[0].lower(), words[-1].lower()
    if w.NUMBERED_TYPE.fullmatch(first) or (len(last) == 1 and last not in "nsew"):
        return None
    return " ".join(spellings)


@lru_cache(maxsize=65_536)
def _plain_word(word: str, recase: bool) -> str:
    plain = _PLAIN_WORD.fullmatch(word) and not _TELLING_WORD.fullmatch(word.lower())
    return spelt(word, recase) if plain else ""
