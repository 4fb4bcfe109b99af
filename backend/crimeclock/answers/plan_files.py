"""A plan as a table or as shapes."""

import numpy as np
import pandas as pd
import shapely

from crimeclock.answers.planning import Plan
from crimeclock.city.blocks import BLOCK, Blocks, Site
from crimeclock.errors import InputError
from crimeclock.results.exports.formats import SHAPED
from crimeclock.results.exports.gis import geojson_bytes, geopackage_bytes, with_cells
from crimeclock.results.exports.spreadsheet import csv_bytes
from crimeclock.study.study import Study


def check_plan_format(suffix: str) -> None:
    if suffix not in SHAPED:
        raise InputError(
            f"A plan cannot be written as {suffix or 'a file with no ending'}. End it in .csv or "
            ".geojson or .gpkg."
        )


def plan_bytes(plan: Plan, study: Study, suffix: str) -> bytes:
    """GeoJSON has each place's outline. A GeoPackage also has its point, and a block's lines."""
    check_plan_format(suffix)
    table = plan.table()
    if suffix == ".csv":
        return csv_bytes(table)
    if plan.by_blocks and study.blocks:
        layers = _block_layers(table, study.blocks.blocks)
    else:
        layers = {"outlines": with_cells(table, study.grid)}
    return geojson_bytes(layers["outlines"]) if suffix == ".geojson" else geopackage_bytes(layers)


def _block_layers(table: pd.DataFrame, blocks: Blocks) -> dict[str, pd.DataFrame]:
    sites = [np.flatnonzero(blocks.block == number) for number in table["block"]]
    outlines = [blocks.area([number]).geometry for number in table["block"]]
    lines = [blocks.shapes[own[blocks.form[own] == Site.STRETCH]] for own in sites]
    has_lines = (blocks.kind[table["block"]] == BLOCK) & (table["length_km"] > 0)
    return {
        "places": table.assign(geometry=shapely.points(table[["lon", "lat"]].to_numpy())),
        "streets": table.assign(geometry=[shapely.MultiLineString(list(x)) for x in lines])[
            has_lines
        ],
        "outlines": table.assign(geometry=outlines),
    }
