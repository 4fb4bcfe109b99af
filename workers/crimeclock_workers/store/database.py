"""The workspace's SQLite file."""

import secrets
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from crimeclock.errors import InputError
from crimeclock_workers.store.disk import explained_disk_errors
from crimeclock_workers.store.schema import APPLICATION_ID, FORMAT, STEPS


def new_id() -> str:
    # The leading letter keeps an id from being read as a number, by a spreadsheet or a page.
    return secrets.choice("ghjkmnpqrstvwz") + secrets.token_hex(5)


class Database:
    """One connection for every thread. The rollback journal lets a full disk still be read."""

    def __init__(self, path: Path) -> None:
        self.lock = threading.RLock()
        try:
            self._connection = sqlite3.connect(
                path, timeout=30, check_same_thread=False, isolation_level=None
            )
            self._connection.row_factory = sqlite3.Row
            self._prepare(path)
        except sqlite3.DatabaseError as error:
            raise InputError(
                f"{path} cannot be opened ({error}). "
                "Restore it from a backup, or choose another folder with --workspace."
            ) from error

    def _prepare(self, path: Path) -> None:
        ours = self.run("PRAGMA application_id")[0][0] == APPLICATION_ID
        if not ours and self.run("SELECT name FROM sqlite_master"):
            raise InputError(
                f"{path} belongs to another program. Choose another folder with --workspace."
            )
        if (found := self._format()) > FORMAT:
            raise InputError(
                f"The workspace {path.parent} has format {found}, and this release reads up to "
                f"format {FORMAT}. Upgrade crimeclock, or choose another folder with --workspace."
            )
        if found < FORMAT:
            self._upgrade()
        self.run("PRAGMA foreign_keys = ON")  # only now, as a step may rebuild a table

    def _format(self) -> int:
        return self.run("PRAGMA user_version")[0][0]

    def _upgrade(self) -> None:
        """All the steps or none, and only once if two programs open the workspace together."""
        with self.transaction():
            for step in STEPS[self._format() :]:
                for statement in step.split(";"):
                    self.run(statement)
            self.run(f"PRAGMA user_version = {FORMAT}")

    def run(self, statement: str, *values: Any) -> list[sqlite3.Row]:
        with self.lock:
            return self._connection.execute(statement, values).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """One that begins within another is part of it."""
        with self.lock, explained_disk_errors():
            if self._connection.in_transaction:
                yield
                return
            with self._connection:
                self.run("BEGIN IMMEDIATE")
                yield

    def find(self, table: str, row_id: object, columns: str = "*") -> sqlite3.Row | None:
        """The row with this id, which may be anything that a request held."""
        if not (isinstance(row_id, str) and row_id.isalnum()):
            return None
        rows = self.run(f"SELECT {columns} FROM {table} WHERE id = ?", row_id)
        return rows[0] if rows else None

    def insert(self, table: str, **row: Any) -> None:
        marks = ", ".join("?" * len(row))
        self.run(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({marks})", *row.values())

    def update(self, table: str, row_id: str, **changes: Any) -> None:
        columns = ", ".join(f"{column} = ?" for column in changes)
        self.run(f"UPDATE {table} SET {columns} WHERE id = ?", *changes.values(), row_id)

    def setting(self, name: str) -> str | None:
        rows = self.run("SELECT value FROM settings WHERE name = ?", name)
        return rows[0][0] if rows else None

    def set_setting(self, name: str, value: str) -> None:
        with self.transaction():
            self.run("INSERT OR REPLACE INTO settings VALUES (?, ?)", name, value)

    def close(self) -> None:
        with self.lock:
            self._connection.close()
