"""What carries work between the server and its workers: Redis, or a folder."""

import os
import re
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from crimeclock.errors import InputError
from crimeclock_workers.broker.base import Broker
from crimeclock_workers.broker.folder import FolderBroker
from crimeclock_workers.broker.redis import RedisBroker

FOLDER_URL = "filesystem://"


def folder_url(folder: Path) -> str:
    return FOLDER_URL + folder.resolve().as_uri().removeprefix("file://")


def open_broker(url: str) -> Broker:
    """The broker at this address. Nothing connects until it is used."""
    try:
        parts = urlsplit(url)
        database = re.fullmatch(r"/?\d*", parts.path)
        if parts.scheme in ("redis", "rediss") and parts.hostname and parts.port != 0 and database:
            return RedisBroker(url)
        if parts.scheme == "filesystem" and parts.path and (os.name == "nt" or not parts.netloc):
            share = f"//{parts.netloc}" if parts.netloc else ""  # a network drive
            return FolderBroker(Path(url2pathname(share + parts.path)))
    except InputError:
        raise
    except ValueError:
        pass
    # The address is not repeated: it may hold a password.
    raise InputError(
        "The broker's address cannot be read. Write redis://:PASSWORD@HOST:PORT (with any of "
        "/ ? # @ in the password percent-encoded), or filesystem:///FOLDER."
    )
