import json
from pathlib import Path
from typing import Any

from shapely.geometry import shape


def read_shapes(path: Path) -> list[Any]:
    return [
        (shape(f["geometry"]), f["properties"]) for f in json.loads(path.read_text())["features"]
    ]
