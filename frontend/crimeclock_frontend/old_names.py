"""Modules that a release had elsewhere, and where each is now."""

MOVES = {
    "downloads.comparisons": "lookups.comparisons",
    "downloads.districts": "lookups.districts",
}
