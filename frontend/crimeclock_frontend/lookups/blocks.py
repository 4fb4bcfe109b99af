"""The block or the street that an address names."""

from collections.abc import Mapping

from crimeclock.city.blocks import Walk
from crimeclock.errors import InputError
from crimeclock.results.exports.block_figures import why_no_blocks
from crimeclock.results.fit import Fit


def chosen_walk(fit: Fit, query: Mapping[str, str]) -> Walk | None:
    if "block" not in query and "street" not in query:
        return None
    if fit.blocks is None:
        raise InputError(why_no_blocks(fit.study))
    if "block" in query:
        return fit.blocks.named(query["block"])
    return fit.blocks.whole_street(query["street"])
