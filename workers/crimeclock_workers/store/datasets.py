"""The data sets of a workspace."""

import json
import sqlite3
from collections.abc import Iterable
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

from crimeclock.incidents import Incidents
from crimeclock.spec import Landmark
from crimeclock_workers.store.database import Database, new_id
from crimeclock_workers.store.disk import write_whole
from crimeclock_workers.store.recent import Recent
from crimeclock_workers.store.records import LONGEST_NAME, DatasetRecord, NotFound, tidy_name

_COLUMNS = "id, name, created, digest, row_count, first_day, last_day, simulated, region, landmarks"


class DatasetStore:
    """A row in the database and a Parquet file for each data set."""

    def __init__(self, database: Database, folder: Path) -> None:
        self.database = database
        self._dataset_folder = folder
        self._incidents: Recent[Incidents] = Recent(4)

    def add_dataset(
        self,
        incidents: Incidents,
        name: str | None = None,
        region: Any = None,
        landmarks: Iterable[Landmark] = (),
    ) -> DatasetRecord:
        """Store the incidents, or return the stored set that holds the same ones.

        `region` is a shapely or GeoJSON geometry in degrees.
        """
        name = tidy_name(name or incidents.name[:LONGEST_NAME].strip() or "Incidents")
        digest = incidents.digest
        if stored := self._datasets("WHERE digest = ?", digest):
            return stored[0]
        dataset_id = new_id()
        write_whole(self._dataset_path(dataset_id), incidents.save)
        try:
            with self.database.transaction():
                if not self._datasets("WHERE digest = ?", digest):
                    self.database.insert(
                        "datasets",
                        id=dataset_id,
                        name=name,
                        created=datetime.now(UTC).isoformat(),
                        digest=digest,
                        row_count=len(incidents.table),
                        first_day=incidents.period[0].isoformat(),
                        last_day=incidents.period[1].isoformat(),
                        simulated=bool(incidents.simulated),
                        region=json.dumps(getattr(region, "__geo_interface__", region)),
                        landmarks=json.dumps([landmark.model_dump() for landmark in landmarks]),
                    )
        finally:
            if self._datasets("WHERE id = ?", dataset_id):
                self._incidents.put(dataset_id, incidents)
            else:
                self._dataset_path(dataset_id).unlink()
        return self._datasets("WHERE digest = ?", digest)[0]

    def datasets(self) -> list[DatasetRecord]:
        """Newest first."""
        return self._datasets("ORDER BY rowid DESC")

    def dataset(self, dataset_id: str) -> DatasetRecord:
        return _record(self._dataset_row(dataset_id, _COLUMNS))

    def incidents(self, dataset_id: str) -> Incidents:
        stored_id = self._dataset_row(dataset_id, "id")["id"]
        return self._incidents.get(stored_id, lambda: Incidents.load(self._dataset_path(stored_id)))

    def rename_dataset(self, dataset_id: str, name: str) -> None:
        self._change_dataset(dataset_id, name=tidy_name(name))

    def set_districts(self, dataset_id: str, geojson: dict[str, Any] | None) -> None:
        self._change_dataset(dataset_id, districts=json.dumps(geojson))

    def districts(self, dataset_id: str) -> dict[str, Any] | None:
        return json.loads(self._dataset_row(dataset_id, "districts")[0])

    def _change_dataset(self, dataset_id: str, **changes: Any) -> None:
        with self.database.transaction():
            self.database.update("datasets", self._dataset_row(dataset_id, "id")[0], **changes)

    def _dataset_row(self, dataset_id: str, columns: str) -> sqlite3.Row:
        if row := self.database.find("datasets", dataset_id, columns):
            return row
        raise NotFound("That data set is not in this workspace. It may have been deleted.")

    def _datasets(self, clause: str, *values: Any) -> list[DatasetRecord]:
        rows = self.database.run(f"SELECT {_COLUMNS} FROM datasets {clause}", *values)
        return [_record(row) for row in rows]

    def _dataset_path(self, stored_id: str) -> Path:
        return self._dataset_folder / f"{stored_id}.parquet"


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
    )
