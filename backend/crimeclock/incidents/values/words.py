"""Text made comparable across capitals, accents and styles of naming."""

import re
import unicodedata
from functools import lru_cache

_BOUNDARY = re.compile(
    r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=\D)(?=\d)|(?<=\d)(?=\D)"
)
_ACCENTS = re.compile("[\u0300-\u036f]")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


def narrow(text: str) -> str:
    """East Asian keyboards type digits and Latin letters in a full-width form of their own."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def fold(text: str) -> str:
    if text.isascii():
        return text.lower()
    plain = _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold()))
    return unicodedata.normalize("NFC", plain).replace("ı", "i")


@lru_cache(maxsize=4096)
def words_of(name: str) -> str:
    """The name fechaOcurrencia_1 as the words: fecha ocurrencia 1."""
    spaced = _BOUNDARY.sub(" ", name[:120]).replace("#", " number ")
    return " ".join(re.findall(r"[^\W_]+", fold(spaced)))
