"""Another column that fits a role, and would give another result."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from crimeclock.incidents.reporting.report import Alternative


@dataclass
class Choice:
    """Columns by role, and the alternatives with whether each is a real doubt."""

    roles: dict[str, str]
    rivals: list[tuple[Alternative, bool]] = field(default_factory=list)
    by_night: bool = False  # the incidents are of a kind that peaks at midnight
    plain_clock: bool = False  # a column with no zone repeats the times that are marked with one

    def add_rival(self, columns: Mapping[str, str], remark: str, in_doubt: bool) -> None:
        """`remark` is a sentence without its full stop."""
        flags = " ".join(f"--column {role}={_argument(name)}" for role, name in columns.items())
        alternative = Alternative(
            text=f"{remark} ({flags}).",
            action=f"Use {names_of(columns) or 'none'}",
            columns=dict(columns),
        )
        self.rivals.append((alternative, in_doubt))

    def __or__(self, other: "Choice") -> "Choice":
        return Choice(self.roles | other.roles, self.rivals + other.rivals)


def names_of(columns: Mapping[str, str]) -> str:
    return " with ".join(repr(name[:60]) for name in columns.values() if name)


def _argument(name: str) -> str:
    return name if name.replace("_", "").isalnum() else f'"{name}"'
