"""Blocks as points, and stretches of street as lines. Each table has a column `geometry`."""

import numpy as np
import pandas as pd
import shapely

from crimeclock.city.blocks import Site
from crimeclock.errors import InputError
from crimeclock.results.exports.block_figures import BlockFigures
from crimeclock.results.exports.selection import Selection
from crimeclock.results.exports.tables import labelled
from crimeclock.results.fit import Fit


def block_table(fit: Fit, selection: Selection, count: int) -> pd.DataFrame:
    """The busiest blocks, corners and spots, and then any suspect point, which has no rank."""
    if count < 1:
        raise InputError(f"A list of blocks needs at least one, not {count}.")
    figures = BlockFigures(fit, selection)
    top = figures.ranked[:count]
    table = figures.table(np.r_[top, figures.set_apart(top)])
    table.insert(0, "rank", pd.Series(np.arange(len(top)) + 1, dtype="Int64"))
    return labelled(selection, dict(table.items())).assign(
        geometry=shapely.points(table[["lon", "lat"]].to_numpy())
    )


def street_table(fit: Fit, selection: Selection) -> pd.DataFrame:
    """Every stretch between junctions, with an equal share of the corners at its ends."""
    figures = BlockFigures(fit, selection)
    blocks = figures.blocks
    if not blocks.has_lines:
        raise InputError(
            "This fit was made without street lines. Add them to the data set, and fit again.",
            terminal="On the command line that is `crimeclock fit --streets FILE`.",
        )
    sites = np.flatnonzero(blocks.form == Site.STRETCH)
    wanted = figures.within[blocks.block[sites]]
    sites, numbers = sites[wanted], figures.figures(figures.shares.by_stretch().only(wanted))
    columns = {
        "name": np.array(blocks.names, object)[blocks.block[sites]],
        "street": np.array([*blocks.streets, ""], object)[blocks.street[sites]],
        "block": blocks.block[sites],
        "length_km": blocks.site_km[sites].round(4),
        **dict(numbers.items()),
        "expected_per_km": numbers["expected"] / blocks.site_km[sites],
    }
    return labelled(selection, columns).assign(geometry=blocks.shapes[sites])
