"""What was just done to a data set, said once on the page that follows."""

import secrets
from urllib.parse import urlencode

from dash import html

from crimeclock_frontend.shell.components import notice
from crimeclock_workers.store.cache import Cache

# The address holds only a key, so that a reload or a link cannot say it again.
_said: Cache[str] = Cache(50)


def address_after(text: str, dataset_id: str | None = None) -> str:
    _said.put(key := secrets.token_hex(4), text)
    return "/data?" + urlencode({"done": key} | ({"dataset": dataset_id} if dataset_id else {}))


def notice_of(key: str | None) -> html.Div | None:
    return (
        html.Div(notice(text, "good"), id="data-done") if (text := _said.take(key or "")) else None
    )
