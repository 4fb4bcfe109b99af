"""Every line of a text file is a row, or is known not to be one."""

from crimeclock.errors import InputError
from crimeclock.incidents.formats.source import Tally
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import counted
from crimeclock.incidents.reporting.report import Lines


def account_for_lines(tally: Tally, account: Account) -> Lines | None:
    """None for a format without lines."""
    if not tally.lines:
        return None
    explained = tally.heading + tally.empty + tally.continued + len(account.kept)
    if explained != tally.lines:
        raise InputError(
            f"{account.file} has {tally.lines:,} lines, and {explained:,} could be accounted for, "
            "so it was not read. Save it again from a spreadsheet, as CSV or Excel."
        )
    if tally.heading > 1:
        account.note(f"The rows start at line {tally.heading + 1}, below the header and titles.")
    if tally.continued:
        account.note(f"Fields run on into the next line {counted(tally.continued, 'time')}.")
    if tally.mended:
        account.warn(
            f"Quotes, separators or line breaks were out of place in {counted(tally.mended)}. "
            "Each was read in the one way that lines its values up with the other rows."
        )
    return Lines(
        total=tally.lines, heading=tally.heading, empty=tally.empty, continued=tally.continued
    )
