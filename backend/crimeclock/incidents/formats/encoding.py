"""Bytes in any usual encoding, as blocks of UTF-8."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from crimeclock.incidents.reporting.questions import Question

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257", "cp850", "mac-roman"]
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "gb18030", "big5hkscs", "cp932", "cp949"]
_MET_IN_ENGLISH = "‘’“”–—…•\xa0°£§½ÁáÉéÍíÓóÚúÑñàëïü".encode("cp1252")
_PHRASE = re.compile(rb"[\x40-\xff]+(?: [\x40-\xff]+)*")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, from a byte-order mark or from every other byte being zero."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:400:2], start[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and 0 not in letters:
            return encoding
    return None


def utf8_blocks(
    blocks: Iterator[bytes], name: str, encoding: str | None, guesses: list[str]
) -> Iterator[bytes]:
    """The text without byte-order marks or NULs. A guessed code page is added to `guesses`.

    One that is there already is used for text that is not UTF-8.
    """
    first = next(blocks, b"")
    encoding = encoding or wide_encoding(first)
    if not encoding:  # or the mark alone would have a block of ASCII decoded
        first = first.removeprefix(codecs.BOM_UTF8)
    blocks = chain([first], blocks)
    for block in _declared(blocks, name, encoding) if encoding else _guessed(blocks, guesses):
        if not block.isascii():
            block = block.replace(codecs.BOM_UTF8, b"")
        yield block.replace(b"\0", b"").removesuffix(b"\x1a")


def _declared(blocks: Iterator[bytes], name: str, encoding: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(blocks, encoding):
            yield text.encode()
    except UnicodeError:
        raise Question(
            f"{name} is cut short, or is not {encoding} text throughout.",
            "encoding",
            "Name its encoding with --encoding, or save it again as UTF-8.",
        ) from None


def _guessed(blocks: Iterator[bytes], guesses: list[str]) -> Iterator[bytes]:
    rest = b""
    for block in blocks:
        if not (rest or guesses) and block.isascii():
            yield block
            continue
        block = rest + block
        # No usual code page has a byte this low inside a character, so none is cut in two.
        cut = max(block.rfind(b"\n"), block.rfind(b"\r"), block.rfind(b",")) + 1 or len(block)
        rest = block[cut:]
        yield _to_utf8(block[:cut], guesses)
    yield _to_utf8(rest, guesses)


def _to_utf8(block: bytes, guesses: list[str]) -> bytes:
    if block.isascii():
        return block
    with suppress(UnicodeDecodeError):
        block.decode()
        return block
    text = block.decode(errors="surrogateescape")
    if not guesses:
        strays = len(_STRAY_BYTE.findall(text))
        sound = len(text) - len(text.encode("ascii", "ignore")) - strays
        guesses.append("cp1252" if sound >= strays else code_page(block))
    if guesses[0] not in _LATIN_PAGES:
        return block.decode(guesses[0], "replace").encode()
    # Byte by byte, since files joined end to end mix a Latin code page with UTF-8.
    return _STRAY_BYTE.sub(
        lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode(guesses[0], "replace"), text
    ).encode()


def code_page(text: bytes) -> str:
    """The likeliest encoding of text that is not UTF-8."""
    import chardet

    # Numbers and plain words would drown the evidence, and a stray Ñ fits any code page.
    phrases = b" ".join(each for each in dict.fromkeys(_PHRASE.findall(text)) if not each.isascii())
    is_english = phrases.translate(None, _MET_IN_ENGLISH).isascii()
    pages = ["cp1252"] if is_english else _LATIN_PAGES + _OTHER_PAGES
    found = chardet.detect(b" %b " % phrases, include_encodings=pages, compat_names=False)
    return str(found["encoding"])
