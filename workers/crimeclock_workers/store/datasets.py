"""The data sets of a workspace."""

import json
import re
import sqlite3
from collections.abc import Callable, Iterable
from contextlib import suppress
from copy import deepcopy
from datetime import UTC, date, datetime
from itertools import chain, count
from pathlib import Path
from typing import Any

from shapely.geometry import shape

from crimeclock.city.city import City
from crimeclock.city.districts import districts_from_geojson
from crimeclock.city.streets import Streets
from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from crimeclock.files import write_atomically
from crimeclock.group import Group
from crimeclock.incidents import Incidents
from crimeclock.spec import Landmark
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.database import Database, new_id
from crimeclock_workers.store.disk import delete, explained_disk_errors
from crimeclock_workers.store.records import LONGEST_NAME, DatasetRecord, NotFound, tidy_name
from crimeclock_workers.store.settings import MARKS, Setting, Value
from crimeclock_workers.store.versions import Versions

_NUMBER = re.compile(r" \(\d+\)$")  # which tells two of one name apart
_RECORDS = """
SELECT id, name, created, region, landmarks, streets_file, versions.*
FROM datasets JOIN versions ON dataset_id = id
"""


class DatasetStore:
    """A row in the database for each data set, and a Parquet file for each of its versions."""

    def __init__(self, database: Database, folder: Path) -> None:
        self.database = database
        self._dataset_folder = folder
        self._versions = Versions(database, folder)
        self._streets: Cache[Streets] = Cache(2)
        self._cities: Cache[City] = Cache(4)

    def add_dataset(
        self,
        incidents: Incidents,
        name: str | None = None,
        region: Any = None,
        landmarks: Iterable[Landmark] = (),
    ) -> DatasetRecord:
        """Store the incidents, or return the stored set that holds the same ones.

        If they now come with other places or coded columns, that set takes those, which can be
        undone. A name that is in use gets a number.
        `region` is a shapely or GeoJSON geometry in degrees.
        """
        name = tidy_name(name or incidents.name[:LONGEST_NAME].strip() or "Incidents")
        with self._versions.writing:
            if stored := self.holder_of(incidents):
                if not self.changes_details(stored, incidents):
                    return stored
                return self._replace_rows(stored, incidents, f"importing {name} again")
            with self._versions.added(dataset_id := new_id(), 1, incidents):
                self.database.insert(
                    "datasets",
                    id=dataset_id,
                    name=self._free_name(name),
                    created=datetime.now(UTC).isoformat(),
                    region=json.dumps(getattr(region, "__geo_interface__", region)),
                    landmarks=json.dumps([landmark.model_dump() for landmark in landmarks]),
                )
        return self.dataset(dataset_id)

    def holder_of(self, incidents: Incidents) -> DatasetRecord | None:
        """The data set that has just these incidents, whatever its other columns."""
        return next(iter(self._datasets("number = version AND digest = ?", incidents.digest)), None)

    def changes_details(self, dataset: DatasetRecord, incidents: Incidents) -> bool:
        stored = self._versions.row(dataset.id, dataset.version)["detail_digest"]
        return incidents.detail_digest != stored and bool(
            incidents.detail_digest or incidents.report.columns
        )

    def add_exports(self, incidents: Incidents, omitting: bool = False) -> DatasetRecord:
        """As `add_dataset`, but a folder that has gained files grows the set made from it.

        Unless the user is `omitting` some, reading the same rows again costs no stored column.
        """
        if (holder := self.holder_of(incidents)) and not omitting:
            with suppress(InputError):  # a damaged set has nothing to lose
                if set(self.incidents(holder.id).table) - set(incidents.table):
                    return holder
        periods = {file.period for file in incidents.report.files}
        for dataset in self.datasets() if periods else ():
            if (
                _NUMBER.sub("", dataset.name) == _NUMBER.sub("", incidents.name)
                and dataset.digest != incidents.digest
            ):
                files = self.incidents(dataset.id, dataset.version).report.files
                if ({file.period for file in files} or {dataset.period}) <= periods:
                    return self.add_version(dataset, incidents)
        return self.add_dataset(incidents)

    def add_version(
        self, dataset: DatasetRecord, incidents: Incidents, change: str | None = None
    ) -> DatasetRecord:
        """Put `incidents`, made from the rows of `dataset`, in their place. It can be undone.

        `change` follows the word "Undo". By default it names the file that was added last.
        """
        files = incidents.report.files
        change = change or (f"adding {files[-1].name}" if files else "the last change")
        with self._versions.writing:
            self._check_unchanged(dataset)
            return self._replace_rows(dataset, incidents, change)

    def undo_version(self, dataset: DatasetRecord) -> DatasetRecord:
        """Go back to the rows before the last change. Fits made since keep theirs, marked."""
        with self._versions.writing:
            self._check_unchanged(dataset)
            if (earlier := self._versions.row(dataset.id, dataset.version)["earlier"]) is None:
                raise InputError("There is no change left to undo.")
            with self.database.transaction():
                self._change_dataset(dataset.id, version=earlier)
                self._versions.mark_undone(dataset.id, earlier)
            self._versions.compact(dataset.id, earlier)
        return self.dataset(dataset.id)

    def datasets(self) -> list[DatasetRecord]:
        """Newest first."""
        return self._datasets("number = version ORDER BY datasets.rowid DESC")

    def dataset(self, dataset_id: str, version: int | None = None) -> DatasetRecord:
        """As it is now, or as it was at a version that a job keeps."""
        with self.database.lock:
            stored_id, now = self._dataset_row(dataset_id, "id, version")
            if found := self._datasets("id = ? AND number = ?", stored_id, version or now):
                return found[0]
        raise NotFound("Those rows of the data set are no longer kept. Load the page again.")

    def incidents(self, dataset_id: str, version: int | None = None) -> Incidents:
        stored_id, now = self._dataset_row(dataset_id, "id, version")
        return self._versions.incidents(stored_id, version or now)

    def city(self, dataset_id: str, version: int | None = None) -> City:
        """The rows of a version, with the data set's present districts and streets."""
        row = self._dataset_row(dataset_id, "id, version, region, districts, streets_file")
        number, marks = version or row["version"], self.setting(dataset_id, MARKS)

        def made() -> City:
            drawn, region = (
                districts_from_geojson(json.loads(row["districts"])),
                json.loads(row["region"]),
            )
            incidents, outline = (
                self.incidents(row["id"], number),
                shape(region) if region else None,
            )
            return City(incidents, drawn, outline, marks, self.streets(row["id"]))

        key = f"{row['id']} {number} {hash(row['districts'])} {row['streets_file']} {marks}"
        return self._cities.get(key, made)

    def rename_dataset(self, dataset_id: str, name: str) -> None:
        with self.database.lock:
            if (name := tidy_name(name)) != self._free_name(name, but=dataset_id):
                raise InputError(f"Another data set is called {name}. Type another name.")
            self._change_dataset(dataset_id, name=name)

    def set_districts(self, dataset_id: str, geojson: dict[str, Any] | None) -> None:
        self._change_dataset(dataset_id, districts=json.dumps(geojson))

    def districts(self, dataset_id: str) -> dict[str, Any] | None:
        return json.loads(self._dataset_row(dataset_id, "districts")[0])

    def set_streets(self, dataset_id: str, geojson: dict[str, Any] | None) -> None:
        """A city's lines run to many megabytes, so they have a file of their own."""
        with self._versions.writing:
            dataset = self.dataset(dataset_id)
            file = f"{dataset.id}.streets-{new_id()}.geojson" if geojson else None
            if file:
                text = json.dumps(geojson, separators=(",", ":"))
                with explained_disk_errors():
                    write_atomically(self._dataset_folder / file, text.encode(), private=True)
            self._change_dataset(dataset.id, streets_file=file)
            if dataset.streets:
                delete(self._dataset_folder / dataset.streets)

    def streets(self, dataset_id: str) -> Streets | None:
        if not (file := self._dataset_row(dataset_id, "streets_file")[0]):
            return None
        try:
            path = self._dataset_folder / file
            return self._streets.get(
                file, lambda: Streets.from_geojson(json.loads(path.read_bytes()))
            )
        except (OSError, ValueError):
            return None  # maps read without them, and the Data page asks for them again

    def setting(self, dataset_id: str, setting: Setting[Value]) -> Value:
        rows = self.database.run(
            "SELECT value, format FROM dataset_settings WHERE dataset_id = ? AND name = ?",
            self._dataset_row(dataset_id, "id")[0],
            setting.name,
        )
        return setting.decode(*rows[0]) if rows else deepcopy(setting.default)

    def set_setting(self, dataset_id: str, setting: Setting[Value], value: Value) -> None:
        self.change_setting(dataset_id, setting, lambda _: value)

    def change_setting(
        self, dataset_id: str, setting: Setting[Value], change: Callable[[Value], Value]
    ) -> Value:
        """Read, change and store it in one step, so that two users lose neither's change."""
        with self.database.transaction():
            value = change(self.setting(dataset_id, setting))
            row = dataset_id, setting.name, setting.format, setting.encode(value)
            self.database.run("INSERT OR REPLACE INTO dataset_settings VALUES (?, ?, ?, ?)", *row)
        return value

    def groups(self, dataset_id: str) -> list[Group]:
        """The crime types that users have named, by name."""
        stored = json.loads(self._dataset_row(dataset_id, "named_groups")[0])
        return [Group(**values) for values in stored]

    def keep_group(self, dataset_id: str, group: CrimeType) -> None:
        """It takes the place of one of the same name."""
        self._set_group(dataset_id, tidy_name(group.group or ""), Group(**dict(group)))

    def forget_group(self, dataset_id: str, name: str) -> None:
        self._set_group(dataset_id, name, None)

    def _set_group(self, dataset_id: str, name: str, group: Group | None) -> None:
        with self.database.lock:
            groups = {str(one.group).casefold(): one for one in self.groups(dataset_id)}
            groups.pop(name.casefold(), None)
            if group:
                groups[name.casefold()] = group.model_copy(update={"group": name})
            stored = [groups[key].model_dump(mode="json") for key in sorted(groups)]
            self._change_dataset(dataset_id, named_groups=json.dumps(stored))

    def _free_name(self, name: str, but: str = "") -> str:
        taken = {one.name.casefold() for one in self.datasets() if one.id != but}
        numbered = (f"{name[: LONGEST_NAME - 8]} ({number})" for number in count(2))
        return next(one for one in chain([name], numbered) if one.casefold() not in taken)

    def _replace_rows(
        self, dataset: DatasetRecord, incidents: Incidents, change: str
    ) -> DatasetRecord:
        number = self._dataset_row(dataset.id, "versions_made")[0] + 1
        with self._versions.added(dataset.id, number, incidents, dataset.version, change):
            stored_id = self._dataset_row(dataset.id, "id")[0]  # it may have been deleted by now
            self.database.update("datasets", stored_id, version=number, versions_made=number)
        self._versions.compact(dataset.id, number)
        return self.dataset(dataset.id)

    def _check_unchanged(self, dataset: DatasetRecord) -> None:
        if self.dataset(dataset.id).version != dataset.version:
            raise InputError(
                "Someone has changed this data set since the page was loaded. Load it again."
            )

    def _strike_out_dataset(self, stored_id: str) -> None:
        self._versions.forget(stored_id)
        for path in self._dataset_folder.glob(f"{stored_id}.*"):
            delete(path)
        with self.database.transaction():
            self.database.run("DELETE FROM datasets WHERE id = ?", stored_id)

    def _change_dataset(self, dataset_id: str, **changes: Any) -> None:
        with self.database.transaction():
            self.database.update("datasets", self._dataset_row(dataset_id, "id")[0], **changes)

    def _dataset_row(self, dataset_id: str, columns: str) -> sqlite3.Row:
        if row := self.database.find("datasets", dataset_id, columns):
            return row
        raise NotFound("That data set is not in this workspace. It may have been deleted.")

    def _datasets(self, clause: str, *values: Any) -> list[DatasetRecord]:
        return [_record(row) for row in self.database.run(f"{_RECORDS} WHERE {clause}", *values)]


def _record(row: sqlite3.Row) -> DatasetRecord:
    return DatasetRecord(
        id=row["id"],
        name=row["name"],
        created=datetime.fromisoformat(row["created"]),
        digest=row["digest"],
        rows=row["row_count"],
        period=(date.fromisoformat(row["first_day"]), date.fromisoformat(row["last_day"])),
        simulated=bool(row["simulated"]),
        region=json.loads(row["region"]),
        landmarks=tuple(Landmark(**values) for values in json.loads(row["landmarks"])),
        version=row["number"],
        earlier=row["earlier"],
        streets=row["streets_file"],
        change=row["change"],
    )
