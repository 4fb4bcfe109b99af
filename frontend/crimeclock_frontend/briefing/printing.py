"""Pages that extend frame.html: one file each, which opens offline and prints well."""

from base64 import b64encode
from hashlib import sha256
from typing import Any

from crimeclock_frontend.briefing import page_templates

_PRINT = 'document.getElementById("print").onclick = () => print();'


def printable(template: str, save_link: str | None, **values: Any) -> str:
    """With a `save_link` it is a page to be served, with buttons to print and to save it."""
    digest = b64encode(sha256(_PRINT.encode()).digest()).decode()
    page = page_templates(__package__).get_template(template)
    return page.render(save_link=save_link, script=_PRINT, script_digest=digest, **values)
