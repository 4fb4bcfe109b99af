"""What kind of file this is, by its content, and what is inside if it is an archive."""

import bz2
import errno
import gzip
import lzma
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import IO, Any

from crimeclock.errors import InputError
from crimeclock.incidents.formats import limits
from crimeclock.incidents.formats.encoding import wide_encoding
from crimeclock.incidents.reporting.questions import choose_part

BLOCK_BYTES = 4 * 2**20
DAMAGE = (OSError, EOFError, UnicodeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)

_SIGNATURES = {
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\x1f\x8b": "gzip",
    **{b"BZh%d" % level: "bzip2" for level in range(1, 10)},
    b"\xfd7zXZ": "xz",
    b"PAR1": "parquet",
    b"SQLite format 3": "gis",
    b"\x00\x00\x27\x0a": "gis",
    b"\xd0\xcf\x11\xe0": "workbook",
}
_FOREIGN = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x89HDF": "a fit or other NetCDF file",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"version https://git-lfs": "a Git LFS pointer to a file that was not fetched",
}
_STREAMS: dict[str, Any] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".parquet", ".geojson", ".gpkg", ".shp", ".gz")
_CATALOGUE = "a00000001.gdbtable"  # which every file geodatabase has
_MAX_DEPTH = 3


@dataclass
class Content:
    """A file with its wrapping removed. Text comes in blocks; other kinds have a path."""

    kind: str  # text, workbook, parquet or gis
    path: Path
    blocks: Iterator[bytes]
    part: str | None  # the sheet or layer asked for, unless it named an archive's member
    members: list[str]
    share_read: Callable[[], float] = lambda: 1.0  # of the text so far, or more


def unpack(path: Path, name: str, part: str | None, stack: ExitStack) -> Content:
    members: list[str] = []
    packed = 0
    for _ in range(_MAX_DEPTH + 1):
        if is_geodatabase(path):
            return Content("gis", path, iter(()), part, members)
        file = stack.enter_context(_open(path))
        limits.check_file(name, size := path.stat().st_size)
        packed, kind = packed or size, _kind(file.peek(), name)
        blocks = _blocks(_STREAMS[kind](file) if kind in _STREAMS else file, name, packed)
        if kind in _STREAMS:
            blocks = chain([first := next(blocks, b"")], blocks)
            if (kind := _kind(first, name)) != "text":
                path = _scratch(stack) / "data"
                with _explained_damage(name), path.open("wb") as unpacked:
                    unpacked.writelines(blocks)
                continue
        elif kind == "zip":
            with _explained_damage(name), zipfile.ZipFile(file) as archive:
                limits.check_unpacked(name, sum(m.file_size for m in archive.infolist()), packed)
                if not any(n.startswith("xl/") or n == "content.xml" for n in archive.namelist()):
                    members = _data_members(archive)
                    member = choose_part(name, "file", members, part if members[1:] else None)
                    part = None if members[1:] or part == member else part
                    path = _extract(archive, member, _scratch(stack))
                    continue
            kind = "workbook"
        return Content(kind, path, blocks, part, members, _gauge(file, size))
    raise InputError(f"{name} holds archives within archives. Unpack it and give the table itself.")


def is_geodatabase(path: Path) -> bool:
    return path.suffix.lower() == ".gdb" and path.is_dir()


def _gauge(file: IO[bytes], size: int) -> Callable[[], float]:
    return lambda: (file.tell() + 1) / (size + 1)


def _open(path: Path) -> Any:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    try:
        file = path.open("rb")
    except FileNotFoundError:
        raise InputError(f"The file {path} does not exist. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}. Check the file.") from None
    if not file.seekable():
        file.close()
        raise InputError(f"{path} is a pipe, not a file. Save the data to a file first.")
    return file


def _kind(block: bytes, name: str) -> str:
    start = block[:2048]
    for signature, kind in _SIGNATURES.items():
        if start.startswith(signature):
            return kind
    foreign = next((what for mark, what in _FOREIGN.items() if start.startswith(mark)), None)
    if start.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"<"):
        foreign = "a web page or XML"
    elif start[257:262] == b"ustar":
        foreign = "a tar archive"
    controls = sum(0 < byte < 9 or 13 < byte < 26 for byte in start)
    if not foreign and not wide_encoding(start) and controls > 0.02 * len(start):
        foreign = "binary data of an unknown kind"
    if foreign:
        raise InputError(
            f"{name} is {foreign}, which crimeclock cannot read. Give CSV, Excel, Parquet, "
            "GeoJSON, GeoPackage or a zipped shapefile."
        )
    return "text"


@contextmanager
def _explained_damage(name: str) -> Iterator[None]:
    try:
        yield
    except RuntimeError:
        raise InputError(
            f"{name} has a password or an unusual compression. Unpack it and give the file inside."
        ) from None
    except DAMAGE as error:
        if getattr(error, "errno", None) == errno.ENOSPC:
            raise InputError(f"The disk is too full to unpack {name}. Free some space.") from None
        raise InputError(f"{name} is damaged or cut short. Download or pack it again.") from None


def _blocks(stream: IO[bytes], name: str, packed: int) -> Iterator[bytes]:
    with _explained_damage(name):
        while block := stream.read(BLOCK_BYTES):
            limits.check_unpacked(name, stream.tell(), packed)
            yield block


def _data_members(archive: zipfile.ZipFile) -> list[str]:
    filled = (member.filename for member in archive.infolist() if member.file_size)
    files = [name for name in filled if not PurePosixPath(name).name.startswith(".")]
    return [name for name in files if name.lower().endswith((*_DATA_SUFFIXES, _CATALOGUE))] or files


def _extract(archive: zipfile.ZipFile, member: str, folder: Path) -> Path:
    """With the other files of its shapefile or geodatabase, under names that GDAL expects."""
    main, targets = PurePosixPath(member), {member: "data"}
    near = {n: p for n in archive.namelist() if (p := PurePosixPath(n)).parent == main.parent}
    if main.name == _CATALOGUE:
        (folder := folder / "data.gdb").mkdir()
        targets = {n: p.name for n, p in near.items() if re.fullmatch(r"a\w{8}\.gdb\w+", p.name)}
    elif main.suffix.lower() == ".shp":
        parts = {f"{main.stem}.{end}".lower() for end in ("shp", "shx", "dbf", "prj", "cpg")}
        targets = {n: f"data{p.suffix.lower()}" for n, p in near.items() if p.name.lower() in parts}
    for source, target in targets.items():
        with archive.open(source) as packed, (folder / target).open("wb") as file:
            shutil.copyfileobj(packed, file)
    return folder if main.name == _CATALOGUE else folder / targets[member]


def _scratch(stack: ExitStack) -> Path:
    return Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="crimeclock-")))
