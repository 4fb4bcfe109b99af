"""Fits that are made once in a run of the tests, whichever of its processes first wants them."""

import os
import pickle
from functools import cache, wraps
from hashlib import sha256
from inspect import signature
from pathlib import Path

from crimeclock.files import write_atomically

FOLDER = "CRIMECLOCK_TEST_SHARED"  # set by conftest.py


def shared(make):
    """As `functools.cache`. The arguments are told apart by their reprs."""

    @cache
    def once(*arguments):
        if FOLDER not in os.environ:
            return make(*arguments)
        key = repr((make.__module__, make.__name__, arguments))
        path = Path(os.environ[FOLDER], sha256(key.encode()).hexdigest())
        if not path.exists():
            write_atomically(path, pickle.dumps(make(*arguments)))
        return pickle.loads(path.read_bytes())

    @wraps(make)
    def call(*arguments, **named):
        bound = signature(make).bind(*arguments, **named)
        bound.apply_defaults()
        return once(*bound.args)

    return call
