"""The map component, as pages see it: describe a scene here, and the browser draws it."""

import base64
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np
import shapely
from dash import html
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from crimeclock.city.districts import District
from crimeclock.spec import Landmark
from crimeclock.study.grid import Grid
from crimeclock.units import units_at
from crimeclock_frontend.shell.components import widget
from crimeclock_workers.store.records import DatasetRecord

BLOCK = 16  # cells along the side of a block that the browser places with one affine map
MOST_POINTS = 20_000


@dataclass(frozen=True)
class Scale:
    """How values become colours. Those beyond `low` and `high` take the end colours."""

    title: str
    unit: str
    low: float
    high: float
    log: bool = False
    ramp: Literal["rate", "spread", "diverging"] = "rate"
    format: Literal["number", "count", "percent", "chance", "times"] = "number"


def map_view(
    id: str, scene: str | None = None, *, height: int | str = 460, group: str | None = None
) -> html.Div:
    """A map. Maps in one `group` pan and zoom together.

    Give it a new scene through its `data-config` property, which keeps the zoom, and choose
    among the scene's frames through `data-frame`.
    """
    shared: dict[str, Any] = {"data-group": group} if group else {}
    return widget("map_view", id, scene or "null", style={"height": height}, **shared)


def scene(label: str, **parts: Any) -> str:
    """`describe_scene`, as the text that `map_view` takes."""
    return json.dumps(describe_scene(label, **parts), default=float)


def describe_scene(
    label: str,
    *,
    grid: Grid | None = None,
    values: ArrayLike | None = None,
    scale: Scale | None = None,
    outline: BaseGeometry | None = None,
    districts: Sequence[District] = (),
    landmarks: Sequence[Landmark] = (),
    points: ArrayLike | None = None,
    notes: Sequence[str] = (),
    bounds: Sequence[float] | None = None,
    dataset: DatasetRecord | None = None,
    private: bool = False,
) -> dict[str, Any]:
    """Everything on a map. It needs a grid, an outline or points.

    `values` is [N], or [frames, N], with NaN for blank; `points` is [n, 2] degrees, of which an
    even sample is drawn when there are very many. `label` and `notes` go on a saved picture.
    The streets of `dataset` are drawn and named, or else its main places. A `private` map could
    single out an incident of a sensitive crime type, and cannot be saved.
    """
    lonlat = np.zeros((0, 2)) if points is None else np.asarray(points, float)
    lonlat = lonlat[np.linspace(0, len(lonlat) - 1, min(len(lonlat), MOST_POINTS)).astype(int)]
    if outline is None and grid is not None:
        outline = grid.outline()
    if bounds is None:
        bounds = bounds_of(lonlat) if outline is None else outline.bounds
    detail = float(bounds[3] - bounds[1]) / 4000
    return {
        "label": label,
        "notes": list(notes),
        "private": private,
        "bounds": list(bounds),
        "units": asdict(units_at((bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2)),
        "grid": None if grid is None else _describe_grid(grid),
        "values": None if values is None else pack(values),
        "scale": None if scale is None else asdict(scale),
        "outline": None if outline is None else _geojson(outline, detail),
        "districts": [
            {
                "name": district.name,
                "geometry": _geojson(district.geometry, detail),
                "centre": shapely.maximum_inscribed_circle(district.geometry).coords[0],
            }
            for district in districts
        ],
        "landmarks": [{"name": mark.name, "lon": mark.lon, "lat": mark.lat} for mark in landmarks],
        "points": pack(lonlat),
        "streets": None if dataset is None else _streets_address(dataset),
    }


def bounds_of(points: ArrayLike) -> list[float]:
    """West, south, east and north of points [n, 2], leaving out strays."""
    low, high = np.quantile(np.asarray(points, float), [0.001, 0.999], axis=0)
    margin = np.maximum((high - low) / 40, 1e-3)
    return np.r_[low - margin, high + margin].tolist()


def pack(values: ArrayLike, dtype: str = "<f4") -> str:
    """An array as text that `unpack` in numbers.js reads."""
    return base64.b64encode(np.asarray(values).astype(dtype).tobytes()).decode()


def _streets_address(dataset: DatasetRecord) -> str:
    """The query only makes a page ask afresh when they change."""
    return f"/api/datasets/{dataset.id}/streets?as_of={dataset.version}-{dataset.streets}"


def _describe_grid(grid: Grid) -> dict[str, Any]:
    rows, columns = grid.shape
    steps = np.meshgrid(np.arange(0, columns + BLOCK, BLOCK), np.arange(0, rows + BLOCK, BLOCK))
    corners = np.asarray(grid.origin) + np.stack(steps, axis=-1) * grid.side
    degrees = grid.projection.to_degrees(corners.reshape(-1, 2)).reshape(corners.shape)
    return {
        "rows": rows,
        "columns": columns,
        "column": pack(grid.column, "<i4"),
        "row": pack(grid.row, "<i4"),
        "block": BLOCK,
        "corners": degrees.tolist(),
    }


def _geojson(geometry: BaseGeometry, tolerance: float) -> dict[str, Any]:
    rounded = shapely.transform(geometry.simplify(tolerance), lambda points: points.round(6))
    return shapely.geometry.mapping(rounded)
