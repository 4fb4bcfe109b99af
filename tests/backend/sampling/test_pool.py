import sys

from tests.support.product import Command, wait_until

UNGUARDED_SCRIPT = """
import sys, time
from crimeclock.sampling.pool import batch_runner
with batch_runner(2):
    print("started", file=sys.stderr)
    time.sleep(600)
"""


def test_a_script_needs_no_main_guard_and_leaves_no_process_when_it_is_killed(tmp_path):
    (script := tmp_path / "script.py").write_text(UNGUARDED_SCRIPT)
    with Command([sys.executable, script]) as command:
        command.says("started")
        assert len(command.family()) == 3
        command.kill()
        wait_until(lambda: not command.family(), "the pool's processes to end")
        assert command.log.count("started") == 1
