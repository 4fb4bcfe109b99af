"""A data set's operations. Only what was asked is kept, so each is read from the newest rows."""

import secrets
from datetime import date
from typing import Any
from urllib.parse import urlencode
from weakref import WeakKeyDictionary

from pydantic import BaseModel, ConfigDict, Field

from crimeclock.city.areas import Area
from crimeclock.city.city import City
from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from crimeclock.operations.evaluate import RING, evaluate
from crimeclock.operations.ground import area_of
from crimeclock.operations.words import Evaluation
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.records import NotFound
from crimeclock_workers.store.settings import Setting
from crimeclock_workers.store.workspace import Workspace


class Operation(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    id: str = Field(default_factory=lambda: secrets.token_hex(6))
    name: str
    kind: CrimeType
    first: date
    last: date
    shape: dict[str, Any] | None = None  # GeoJSON in degrees, unless it is `districts`
    districts: tuple[str, ...] = ()
    ring: float = RING

    def area(self, city: City) -> Area:
        return area_of(self.shape) if self.shape else city.district(self.districts)


OPERATIONS: Setting[list[Operation]] = Setting("operations", list[Operation], [])
_read: WeakKeyDictionary[City, Cache[Evaluation]] = WeakKeyDictionary()


def operations(workspace: Workspace, dataset_id: str) -> list[Operation]:
    """The latest first."""
    return sorted(workspace.setting(dataset_id, OPERATIONS), key=lambda one: one.last, reverse=True)


def find_operation(workspace: Workspace, dataset_id: str, operation_id: str) -> Operation:
    for one in operations(workspace, dataset_id):
        if one.id == operation_id:
            return one
    raise NotFound("That operation has been deleted, or the address is mistyped.")


def keep_operation(workspace: Workspace, dataset_id: str, operation: Operation) -> None:
    """In place of the one with its id, if there is one."""

    def change(kept: list[Operation]) -> list[Operation]:
        others = [one for one in kept if one.id != operation.id]
        if any(one.name.casefold() == operation.name.casefold() for one in others):
            raise InputError(
                f"There is already an operation named {operation.name!r}. Rename this."
            )
        return [*others, operation]

    workspace.change_setting(dataset_id, OPERATIONS, change)


def delete_operation(workspace: Workspace, dataset_id: str, operation_id: str) -> None:
    workspace.change_setting(
        dataset_id, OPERATIONS, lambda kept: [one for one in kept if one.id != operation_id]
    )


def evaluation(city: City, operation: Operation) -> Evaluation:
    def read() -> Evaluation:
        dates: dict[str, Any] = {"first": operation.first, "last": operation.last}
        kind = dict(CrimeType.of(operation.kind))
        return evaluate(city, area=operation.area(city), ring=operation.ring, **dates, **kind)

    asked = operation.model_dump_json(exclude={"id", "name"})
    return _read.setdefault(city, Cache(100)).get(asked, read)


def operations_address(dataset_id: str, **more: str) -> str:
    return f"/operations?{urlencode({'dataset': dataset_id, **more})}"
