"""Ends a child with its parent, even when the parent is killed outright.

The parent holds the other end of the child's standard input, which closes however it dies.
Run as a script, this ties any program to that line: `lifeline.py PROGRAM ARGUMENT...`.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Callable

INPUT_VARIABLE = "CRIMECLOCK_CHILD_INPUT"


def when_parent_goes(action: Callable[[], object]) -> None:
    # On Windows a read that blocks on standard input itself can stall the loading of a library.
    line = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        while os.read(line, 1024):
            pass
        action()

    threading.Thread(target=watch, name="lifeline", daemon=True).start()


if __name__ == "__main__":
    with subprocess.Popen(sys.argv[1:], stdin=subprocess.PIPE) as program:
        when_parent_goes(program.kill)
        program.communicate(os.environ[INPUT_VARIABLE].encode())
    sys.exit(program.returncode if program.returncode >= 0 else 128 - program.returncode)
