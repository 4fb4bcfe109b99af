"""Which district a cell's incidents belong to."""

from crimeclock.study.shares import area_shares, cell_districts, district_shares

__all__ = ["area_shares", "cell_districts", "district_shares"]
