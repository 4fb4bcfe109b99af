"""Where files are dropped."""

from typing import Any

from dash import html

from crimeclock.incidents.files import NOT_EXPORTS
from crimeclock.incidents.formats import limits
from crimeclock_frontend.shell.components import widget


def drop_zone(id: str, url: str, label: str, hint: str, largest: int, **more: Any) -> html.Div:
    limit = {"bytes": largest, "text": limits.size_text(largest)}
    config = {"url": url, "label": label, "hint": hint, "limit": limit}
    return widget("data_page/upload", id, config | more)


def exports_zone(id: str, label: str, hint: str, dataset_id: str = "", shown: str = "") -> html.Div:
    """It takes several files or a folder: for a new data set, or to add to the one named.

    Discarding them leads back to the data set that is `shown`.
    """
    url = f"/upload/incidents/{dataset_id}".rstrip("/")
    several = {"skip": NOT_EXPORTS.pattern}
    return drop_zone(
        id, url, label, hint, limits.MAX_FILE_BYTES, several=several, query={"from": shown}
    )
