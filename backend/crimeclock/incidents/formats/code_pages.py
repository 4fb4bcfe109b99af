"""The encoding of a shapefile's text, which its .cpg file should state and often does not."""

import codecs
import re
from pathlib import Path
from typing import Any

import pyarrow as pa

from crimeclock.incidents.formats.encoding import BLOCK_BYTES, code_page

_LANGUAGE_BYTE = 29  # of a .dbf file
_SAYS_NOTHING = (b"", b"\x00", b"\x57")  # 0x57 is "this computer's code page"
_NOT_ASCII = re.compile(rb"[\x80-\xff]")


def guess_encoding(shapefile: Path, code_page_given: str | None = None) -> str | None:
    """None where the file's own statement will do. Text that is plainly UTF-8 stays so."""
    beside = {
        path.suffix.lower(): path
        for path in shapefile.parent.iterdir()
        if path.stem == shapefile.stem
    }
    if ".dbf" not in beside:
        return None
    with beside[".dbf"].open("rb") as file:
        start = file.read(32)
        names = file.read(max(0, int.from_bytes(start[8:10], "little") - 32))
        text = b" ".join(names[at : at + 11] for at in range(0, len(names) - 31, 32))
        blocks = iter(lambda: file.read(BLOCK_BYTES), b"")
        text += next((block for block in blocks if not block.isascii()), b"")
    if text.isascii():
        return None
    # A field may end in the middle of a character, so a few broken ones prove nothing.
    if len(_NOT_ASCII.findall(text)) > 5 * text.decode(errors="replace").count("\ufffd"):
        return "utf-8"
    if code_page_given:
        return code_page_given
    if ".cpg" in beside:
        stated = beside[".cpg"].read_bytes()[:40].strip().upper()
        trusted = bool(stated) and b"UTF" not in stated
    else:
        trusted = start[_LANGUAGE_BYTE : _LANGUAGE_BYTE + 1] not in _SAYS_NOTHING
    return None if trusted else code_page(text)


def recoded(column: Any, encoding: str | None) -> Any:
    """Text that GDAL was told is Latin-1, which keeps its bytes, in its true encoding.

    With no encoding GDAL has recoded it, and only bytes that it passed through are replaced.
    """
    if not pa.types.is_string(column.type):
        return column
    if encoding is None:
        try:
            column.validate(full=True)
        except pa.ArrowInvalid:
            cells = column.view(pa.binary()).to_pylist()
            return pa.array([cell and cell.decode(errors="replace") for cell in cells], pa.string())
        return column
    coded = column.dictionary_encode()
    values = [recoded_text(value, encoding) for value in coded.dictionary.to_pylist()]
    return pa.array(values, pa.string()).take(coded.indices)


def recoded_text(text: str, encoding: str | None) -> str:
    return codecs.decode(text.encode("latin-1"), encoding, "replace") if encoding else text
