"""Files on their way in. A raw file may hold names and addresses, so it is kept only for review."""

import secrets
import threading
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

from crimeclock.city.districts import NameFields
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.incidents.checks.suspicious import leave_out_like, leave_out_suspicious
from crimeclock.incidents.files import read_files
from crimeclock.incidents.formats import limits
from crimeclock.incidents.joining.join import join
from crimeclock.incidents.options import ReadOptions
from crimeclock.incidents.reader import Preview
from crimeclock.incidents.reporting.questions import counted
from crimeclock_workers.store.disk import explained_disk_errors
from crimeclock_workers.store.records import DatasetRecord

IDLE_SECONDS = 30 * 60

_MOST_UPLOADS = 8
_MOST_FILES = 400
_CHUNK_BYTES = 2**20


@dataclass
class Upload:
    """A file, with any that were dropped beside it, and what the reader made of them."""

    name: str
    path: Path
    options: ReadOptions = field(default_factory=ReadOptions)
    preview: Preview | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)
    others: dict[Path, str] = field(default_factory=dict)  # each with its name
    left_out: frozenset[tuple[float, float]] = frozenset()  # suspicious points, by lon and lat
    base: tuple[DatasetRecord, Incidents] | None = None  # the data set that the rows are to join
    fields: NameFields | None = None  # of a file of shapes
    _read: tuple[Any, Incidents | InputError] | None = None
    _joined: tuple[Incidents, Incidents, Incidents] | None = None

    @property
    def title(self) -> str:
        more = f" and {counted(len(self.others), 'more file')}" if self.others else ""
        return self.name + more

    def outcome(self) -> Incidents | InputError:
        """The uploaded rows alone. Leaving out a suspicious point needs no second reading."""
        read = self.whole()
        if isinstance(read, InputError):
            return read
        try:
            if self.base:
                self.to_store()
                return leave_out_like(self.base[1], read)
            points = enumerate(read.report.suspicious_points)
            chosen = [at for at, point in points if (point.lon, point.lat) in self.left_out]
            return leave_out_suspicious(read, chosen)
        except InputError as error:
            return error

    def whole(self) -> Incidents | InputError:
        options = replace(self.options, like=self.base[1].report if self.base else None)
        if self._read is None or self._read[0] != (options, len(self.others)):
            self._read = self.preview = self._joined = None
            asked, files = (options, len(self.others)), {self.path: self.name} | self.others
            try:
                self._read = asked, read_files(files, options, self._show)
            except InputError as error:
                self._read = asked, error.with_traceback(None)
        return self._read[1]

    def to_store(self) -> Incidents:
        """What importing would store: with a base, its rows and these together."""
        read = self.whole() if self.base else self.outcome()
        if isinstance(read, InputError):
            raise read
        if self.base is None:
            return read
        if self._joined is None or self._joined[:2] != (self.base[1], read):
            self._joined = self.base[1], read, join(self.base[1], read)
        return self._joined[2]

    def offer(self, fields: NameFields) -> None:
        self.fields = fields

    def _show(self, preview: Preview) -> None:
        self.preview = self.preview or preview


class Uploads:
    """Each upload is deleted once it is imported, discarded or left idle, or the server stops."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._held: dict[str, tuple[Upload, threading.Timer]] = {}
        self._lock = threading.RLock()

    def receive(self, stream: IO[bytes], name: str, size: int | None, beside: str = "") -> str:
        """Copy the stream to disk a piece at a time. Returns the upload's token.

        With `beside`, the token of an earlier upload, the file becomes part of that one.
        """
        if beside and len(self.get(beside).others) + 1 >= _MOST_FILES:
            raise InputError(f"At most {_MOST_FILES} files go in at once. Add the others later.")
        limits.check_file(name, size or 0)
        token = secrets.token_hex(12)
        path = self._folder / token
        try:
            with explained_disk_errors():
                self._folder.mkdir(parents=True, exist_ok=True)
                with path.open("wb") as file:
                    while chunk := stream.read(_CHUNK_BYTES):
                        limits.check_file(name, file.tell() + len(chunk))
                        file.write(chunk)
            if beside:
                with self._lock:
                    self.get(beside).others[path] = name
                return beside
        except BaseException:
            path.unlink(missing_ok=True)
            raise
        with self._lock:
            if len(self._held) >= _MOST_UPLOADS:
                self.discard(next(iter(self._held)))
            self._hold(token, Upload(name, path))
        return token

    def get(self, token: str) -> Upload:
        with self._lock:
            if token not in self._held:
                raise InputError(
                    "That upload is gone: it was imported, discarded, or left idle for "
                    f"{IDLE_SECONDS / 60:.0f} minutes. Add the file again."
                )
            upload, timer = self._held.pop(token)
            timer.cancel()
            self._hold(token, upload)
            return upload

    def discard(self, token: str) -> None:
        with self._lock:
            if held := self._held.pop(token, None):
                held[1].cancel()
                for path in (held[0].path, *held[0].others):
                    path.unlink(missing_ok=True)

    def _hold(self, token: str, upload: Upload) -> None:
        timer = threading.Timer(IDLE_SECONDS, self.discard, [token])
        timer.daemon = True
        self._held[token] = upload, timer
        timer.start()
