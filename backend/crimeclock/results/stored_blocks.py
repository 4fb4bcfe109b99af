"""A study's blocks to and from a fit file."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from crimeclock.city.blocks import Blocks
from crimeclock.study.block_shares import BlockShares
from crimeclock.study.pieces import Pieces

_TEXTS = ("crs", "names", "recorded_as", "streets")
_Layout = dict[str, tuple[str, tuple[str, ...]]]  # a variable, its field and its axes
_BLOCKS: _Layout = {
    "block_kind": ("kind", ("block",)),
    "block_lonlat": ("lonlat", ("block", "axis")),
    "block_suspect": ("suspect", ("block",)),
    "block_and_street": ("on", ("link", "pair")),
    "site_form": ("form", ("site",)),
    "site_block": ("block", ("site",)),
    "site_street": ("street", ("site",)),
    "site_ends": ("ends", ("site", "pair")),
    "site_points": ("sizes", ("site",)),
    "point_lonlat": ("points", ("point", "axis")),
}
_PIECES: _Layout = {f"piece_{name}": (name, ("piece",)) for name in ("cell", "site", "km")}
_SHARES: _Layout = {
    "piece_weight": ("weights", ("piece",)),
    "recorded_piece": ("recorded_piece", ("incident",)),
    "recorded_time": ("recorded_time", ("incident",)),
    "site_fitted": ("fitted_by_site", ("site",)),
    "site_tested": ("tested_by_site", ("site",)),
}


def block_variables(shares: BlockShares) -> dict[str, Any]:
    """The group `blocks`."""
    owners = shares.blocks, shares.pieces, shares
    texts = json.dumps({name: getattr(shares.blocks, name) for name in _TEXTS}, ensure_ascii=False)
    found: dict[str, Any] = {
        "names_json": ("text_byte", np.frombuffer(texts.encode(errors="replace"), np.uint8))
    }
    for owner, layout in zip(owners, (_BLOCKS, _PIECES, _SHARES), strict=True):
        for stored, (name, axes) in layout.items():
            values = getattr(owner, name)
            found[stored] = axes, values if values.dtype.kind == "f" else values.astype(np.int32)
    return found


def read_blocks(group: Mapping[str, np.ndarray]) -> BlockShares:
    arrays = {name: x if x.dtype.kind == "f" else x.astype(int) for name, x in group.items()}

    def fields(layout: _Layout) -> dict[str, Any]:
        return {name: arrays[stored] for stored, (name, _) in layout.items()}

    texts = json.loads(group["names_json"].tobytes())
    texts = {name: x if isinstance(x, str) else tuple(x) for name, x in texts.items()}
    arrays["block_suspect"] = arrays["block_suspect"] > 0
    blocks = Blocks(**texts, **fields(_BLOCKS))
    return BlockShares(Pieces(blocks, **fields(_PIECES)), **fields(_SHARES))
