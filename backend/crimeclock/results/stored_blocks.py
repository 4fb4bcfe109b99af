"""A study's blocks to and from a fit file."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from crimeclock.city.blocks import Blocks
from crimeclock.study.block_shares import BlockShares
from crimeclock.study.pieces import Pieces

_TEXTS = ("crs", "names", "recorded_as", "streets")
_BLOCKS = {
    "kind": ("block",),
    "lonlat": ("block", "axis"),
    "suspect": ("block",),
    "on": ("block_on_street", "pair"),
    "form": ("site",),
    "block": ("site",),
    "street": ("site",),
    "ends": ("site", "pair"),
    "sizes": ("site",),
    "points": ("point", "axis"),
}
_PIECES = ("cell", "site", "km")
_STORED = {"block": "site_block"}  # a variable cannot have the name of an axis


def block_variables(shares: BlockShares) -> dict[str, Any]:
    """The group `blocks`."""
    blocks, pieces = shares.blocks, shares.pieces
    texts = json.dumps({name: getattr(blocks, name) for name in _TEXTS}, ensure_ascii=False)
    arrays = {
        _STORED.get(name, name): (axes, getattr(blocks, name)) for name, axes in _BLOCKS.items()
    }
    arrays |= {f"piece_{name}": (("piece",), getattr(pieces, name)) for name in _PIECES}
    arrays |= {"piece_weight": (("piece",), shares.weights)}
    arrays |= {
        "recorded_piece": (("incident",), shares.recorded_piece),
        "recorded_time": (("incident",), shares.recorded_time),
    }
    return {
        "names_json": ("text_byte", np.frombuffer(texts.encode(errors="replace"), np.uint8))
    } | {
        name: (axes, x if x.dtype.kind == "f" else x.astype(np.int32))
        for name, (axes, x) in arrays.items()
    }


def read_blocks(group: Mapping[str, np.ndarray]) -> BlockShares:
    texts = json.loads(group["names_json"].tobytes())
    arrays = {name: x if x.dtype.kind == "f" else x.astype(int) for name, x in group.items()}
    fields: dict[str, Any] = {name: arrays[_STORED.get(name, name)] for name in _BLOCKS}
    fields |= {name: tuple(texts[name]) for name in _TEXTS}
    blocks = Blocks(**fields | {"crs": texts["crs"], "suspect": fields["suspect"] > 0})
    pieces = Pieces(blocks, *(arrays[f"piece_{name}"] for name in _PIECES))
    return BlockShares(
        pieces, arrays["piece_weight"], arrays["recorded_piece"], arrays["recorded_time"]
    )
