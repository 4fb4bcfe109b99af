"""A pytest plugin for `./run test`: its last words say whether any test was skipped, and why."""

from collections import Counter


def pytest_unconfigure(config):
    terminal = config.pluginmanager.get_plugin("terminalreporter")
    if terminal is None or not terminal.stats.keys() & {"passed", "failed", "skipped"}:
        return
    skipped = terminal.stats.get("skipped", [])
    if not skipped:
        terminal.write_line("No test was skipped.")
        return
    terminal.write_line(f"NOT EVERYTHING WAS TESTED: {len(skipped)} skipped.", yellow=True)
    reasons = Counter(report.longrepr[-1].removeprefix("Skipped: ") for report in skipped)
    for reason, count in reasons.most_common():
        terminal.write_line(f"{count:5}  {reason}")
