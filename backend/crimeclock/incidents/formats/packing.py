"""What kind of file this is, by its content, and what is inside if it is an archive."""

import bz2
import gzip
import lzma
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

from crimeclock.errors import InputError
from crimeclock.incidents.formats import limits
from crimeclock.incidents.formats.encoding import wide_encoding
from crimeclock.incidents.reporting.questions import choose_part

DAMAGE = (OSError, EOFError, UnicodeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)

_SIGNATURES = {
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\x1f\x8b": "gzip",
    **{b"BZh%d" % level: "bzip2" for level in range(1, 10)},
    b"\xfd7zXZ": "xz",
    b"PAR1": "parquet",
    b"SQLite format 3": "geopackage",
    b"\x00\x00\x27\x0a": "shapefile",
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
_DATA_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xls", ".parquet", ".geojson", ".gpkg", ".shp", ".gz"}
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_MAX_DEPTH = 3


@dataclass
class Content:
    """A file with its wrapping removed. Text is a stream; other kinds have a path."""

    kind: str  # text, workbook, parquet, geopackage or shapefile
    stream: IO[bytes]
    path: Path
    part: str | None  # the sheet or layer asked for, unless it named an archive's member
    members: list[str]
    share_read: Callable[[], float]  # of the text so far, or more


class _Unpacking:
    """A stream that stops at the size limit, and turns damage into a message."""

    def __init__(self, stream: IO[bytes], name: str, packed: int) -> None:
        self._stream, self._name, self._packed = stream, name, packed

    def read(self, size: int) -> bytes:
        try:
            block = self._stream.read(size)
        except DAMAGE:
            raise _damaged(self._name) from None
        limits.check_unpacked(self._name, self._stream.tell(), self._packed)
        return block

    def seek(self, position: int) -> None:
        self._stream.seek(position)


def unpack(path: Path, name: str, part: str | None, stack: ExitStack) -> Content:
    stream, members = _open(path, name, stack), []
    packed, on_disk = path.stat().st_size, True
    share_read = _gauge(stream, packed)
    for _ in range(_MAX_DEPTH + 1):
        kind = _kind(stream, name)
        if kind != "text" and not on_disk:
            path = _scratch(stack) / ("data.gpkg" if kind == "geopackage" else "data")
            _copy(stream, path)
        if kind in _STREAMS:
            outer = stack.enter_context(path.open("rb"))
            inner = stack.enter_context(_STREAMS[kind](outer))
            share_read = _gauge(outer, path.stat().st_size)
        elif kind == "zip" and not _is_workbook(archive := _open_zip(path, name, packed, stack)):
            members = _data_members(archive)
            member = choose_part(name, "file", members, part if len(members) > 1 else None)
            part = None if len(members) > 1 or part == member else part
            if member.lower().endswith(".shp"):
                path = _extract_shapefile(archive, member, name, stack)
                return Content("shapefile", stream, path, part, members, share_read)
            inner = stack.enter_context(_open_member(archive, member, name))
            share_read = _gauge(inner, archive.getinfo(member).file_size)
        else:
            return Content(
                "workbook" if kind == "zip" else kind, stream, path, part, members, share_read
            )
        stream, on_disk = cast(IO[bytes], _Unpacking(inner, name, packed)), False
    raise InputError(f"{name} holds archives within archives. Unpack it and give the table itself.")


def _gauge(stream: IO[bytes], size: int) -> Callable[[], float]:
    return lambda: (stream.tell() + 1) / (size + 1)


def _open(path: Path, name: str, stack: ExitStack) -> IO[bytes]:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        stream = stack.enter_context(path.open("rb"))
    except FileNotFoundError:
        raise InputError(f"The file {path} does not exist. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}. Check the file.") from None
    if not stream.seekable():
        raise InputError(f"{path} is a pipe, not a file. Save the data to a file first.")
    limits.check_file(name, path.stat().st_size)
    return stream


def _kind(stream: IO[bytes], name: str) -> str:
    start = stream.read(2048)
    stream.seek(0)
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


def _damaged(name: str) -> InputError:
    return InputError(f"The archive {name} is damaged or cut short. Download or pack it again.")


def _open_zip(path: Path, name: str, packed: int, stack: ExitStack) -> zipfile.ZipFile:
    try:
        archive = stack.enter_context(zipfile.ZipFile(path))
    except (*DAMAGE, NotImplementedError):
        raise _damaged(name) from None
    limits.check_unpacked(name, sum(member.file_size for member in archive.infolist()), packed)
    return archive


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return any(name.startswith("xl/") or name == "content.xml" for name in archive.namelist())


def _data_members(archive: zipfile.ZipFile) -> list[str]:
    files = [
        member.filename
        for member in archive.infolist()
        if member.file_size and not PurePosixPath(member.filename).name.startswith(".")
    ]
    data = [name for name in files if PurePosixPath(name).suffix.lower() in _DATA_SUFFIXES]
    return data or files


def _open_member(archive: zipfile.ZipFile, member: str, name: str) -> IO[bytes]:
    try:
        return archive.open(member)
    except RuntimeError:
        raise InputError(
            f"{name} has a password or an unusual compression. Unpack it and give the file inside."
        ) from None
    except DAMAGE:
        raise _damaged(name) from None


def _extract_shapefile(archive: zipfile.ZipFile, main: str, name: str, stack: ExitStack) -> Path:
    folder = _scratch(stack)
    for member in archive.namelist():
        stem, suffix = member[:-4].lower(), member[-4:].lower()
        if member == main or (stem == main[:-4].lower() and suffix in _SHAPEFILE_PARTS):
            with _open_member(archive, member, name) as part:
                size = archive.getinfo(member).file_size
                _copy(cast(IO[bytes], _Unpacking(part, name, size)), folder / f"data{suffix}")
    return folder / "data.shp"


def _scratch(stack: ExitStack) -> Path:
    return Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="crimeclock-")))


def _copy(stream: IO[bytes], path: Path) -> None:
    with path.open("wb") as file:
        shutil.copyfileobj(stream, file)
