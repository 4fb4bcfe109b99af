"""Any supported file as a Source. A format's library is imported only when a file needs it."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path

from crimeclock.incidents.formats import limits
from crimeclock.incidents.formats.delimited import open_delimited
from crimeclock.incidents.formats.encoding import utf8_blocks
from crimeclock.incidents.formats.packing import Content, unpack
from crimeclock.incidents.formats.records import open_records
from crimeclock.incidents.formats.source import Source
from crimeclock.incidents.options import ReadOptions

_JSON = re.compile(rb'[\s\x1e]*(\{\s*["}]|\[\s*[\[{\]])')


@contextmanager
def open_source(path: Path, name: str, options: ReadOptions) -> Iterator[Source]:
    with ExitStack() as stack:
        content = unpack(path, name, options.sheet, stack)
        if content.kind == "text":
            source = _open_text(content, name, options.encoding)
        elif content.kind == "workbook":
            from crimeclock.incidents.formats.workbook import open_workbook

            source = open_workbook(content.path, name, content.part)
        elif content.kind == "parquet":
            from crimeclock.incidents.formats.parquet import open_parquet

            source = open_parquet(content.path, name)
        else:
            from crimeclock.incidents.formats.gis import open_gis

            source = open_gis(content.path, name, content.part, options.encoding, stack)
        limits.check_columns(name, len(source.names))
        if len(content.members) > 1:
            source.parts = content.members
        yield source


def _open_text(content: Content, name: str, encoding: str | None) -> Source:
    guesses: list[str] = []
    text = utf8_blocks(content.blocks, name, encoding, guesses)
    first = next(text, b"") + next(text, b"")
    opener = open_records if _JSON.match(first) else open_delimited
    source = opener(chain([first], text), name)
    source.guessed_encodings, source.share_read = guesses, content.share_read
    return source
