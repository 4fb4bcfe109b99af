"""Where the server and the workers say what happened."""

import logging
from logging.handlers import RotatingFileHandler
from pathlib import Path

_FORMAT = logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S")


def start_logging() -> None:
    _add(logging.StreamHandler())
    logging.raiseExceptions = False  # a full disk must not turn each line into a traceback
    for name in ("crimeclock_workers", "crimeclock_frontend"):
        logging.getLogger(name).setLevel(logging.INFO)
    # These print a traceback for each retry of a lost broker, which we report in one line.
    for name in ("celery.worker.consumer", "kombu", "waitress.queue"):
        logging.getLogger(name).setLevel(logging.CRITICAL)


def also_log_to(path: Path) -> None:
    _add(RotatingFileHandler(path, maxBytes=2**20, backupCount=3, encoding="utf-8", delay=True))


def _add(handler: logging.Handler) -> None:
    handler.setFormatter(_FORMAT)
    logging.getLogger().addHandler(handler)
