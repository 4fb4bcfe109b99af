"""Settings for a process whose many threads share one interpreter."""

import ctypes
import platform
import sys

_TURN = 0.001  # seconds for which a thread that draws may keep the others waiting
_M_ARENA_MAX = -8


def prepare_for_threads() -> None:
    sys.setswitchinterval(_TURN)
    if platform.libc_ver()[0] == "glibc":
        # Otherwise each thread keeps the most memory that it ever used: a gigabyte in all.
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
