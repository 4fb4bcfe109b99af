"""Files on their way in. A raw file may hold names and addresses, so it is kept only for review."""

import atexit
import secrets
import shutil
import threading
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO

from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.incidents.checks.suspicious import leave_out_suspicious
from crimeclock.incidents.formats import limits
from crimeclock.incidents.options import ReadOptions
from crimeclock.incidents.reader import Preview, read_file
from crimeclock_workers.store.disk import explained_disk_errors

IDLE_SECONDS = 30 * 60

_MOST_UPLOADS = 8
_CHUNK_BYTES = 2**20


@dataclass
class Upload:
    """One file, and what the reader made of it under the latest options."""

    name: str
    path: Path
    options: ReadOptions = field(default_factory=ReadOptions)
    preview: Preview | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)
    _read: tuple[ReadOptions, Incidents | InputError] | None = None

    def outcome(self) -> Incidents | InputError:
        # The switch for suspicious points needs no second reading.
        options = replace(self.options, drop_suspicious=False)
        if self._read is None or self._read[0] != options:
            self._read = self.preview = None
            try:
                self._read = options, read_file(self.path, self.name, options, self._show)
            except InputError as error:
                self._read = options, error.with_traceback(None)
        result = self._read[1]
        if isinstance(result, Incidents) and self.options.drop_suspicious:
            return leave_out_suspicious(result)
        return result

    def _show(self, preview: Preview) -> None:
        self.preview = preview


class Uploads:
    """Each upload is deleted once it is imported, discarded or left idle, and at exit."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._held: dict[str, tuple[Upload, threading.Timer]] = {}
        self._lock = threading.RLock()
        atexit.register(shutil.rmtree, folder, ignore_errors=True)

    def receive(self, stream: IO[bytes], name: str, size: int | None) -> str:
        """Copy the stream to disk a piece at a time. Returns the upload's token."""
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
                held[0].path.unlink(missing_ok=True)

    def _hold(self, token: str, upload: Upload) -> None:
        timer = threading.Timer(IDLE_SECONDS, self.discard, [token])
        timer.daemon = True
        self._held[token] = upload, timer
        timer.start()
