"""A client of Socrata's SODA 2.1 API that pages, follows a move, and waits when told to."""

from collections.abc import Iterator, Sequence
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from urllib3.util import Retry

from crimeclock.errors import InputError

PAGE_ROWS = 25_000

_TIMEOUTS = (10, 120)  # seconds to connect, and to wait for the next bytes
_TRY_AGAIN = (202, 408, 429, 500, 502, 503, 504)
_RETRY = Retry(
    6, status_forcelist=_TRY_AGAIN, backoff_factor=1, raise_on_status=False, retry_after_max=120
)

Rows = list[dict[str, Any]]


class Offline(Exception):
    """No host answered at all. The message names them."""


class _Refused(InputError):
    """The service understood the query and will not answer it."""


class Socrata:
    def __init__(self, hosts: Sequence[str], token: str | None) -> None:
        self._hosts = list(hosts)
        self._headers = {"X-App-Token": token.strip()} if token else {}
        self._answered = False

    def count(self, resource: str, where: str) -> int | None:
        """None if the service will not say."""
        try:
            rows = self._rows(resource, {"$select": "count(*)", "$where": where})
        except _Refused:
            return None
        values = [str(value) for row in rows for value in row.values()]
        return int(values[0]) if len(values) == 1 and values[0].isdecimal() else None

    def pages(self, resource: str, fields: str, where: str) -> Iterator[Rows]:
        """Until an empty page, since a service may send fewer rows than were asked for."""
        # Without an order, pages may overlap and leave rows out.
        query = {"$select": fields, "$where": where, "$order": ":id", "$limit": str(PAGE_ROWS)}
        offset, previous = 0, None
        while page := self._rows(resource, query | {"$offset": str(offset)}):
            if page == previous:
                raise InputError(f"{self._hosts[0]} sends one page over and over. Try again later.")
            yield page
            offset, previous = offset + len(page), page

    def _rows(self, resource: str, query: dict[str, str]) -> Rows:
        """From the first host that gives any. Later queries stay there, so that pages line up."""
        failures: list[InputError] = []
        for host in self._hosts:
            try:
                rows = self._ask(host, f"/resource/{resource}.json", query)
            except Offline:
                continue
            except InputError as failure:
                failures.append(failure)
            else:
                self._hosts = [host]
                return rows
        raise failures[0] if failures else Offline(" or ".join(self._hosts))

    def _ask(self, host: str, path: str, query: dict[str, str], is_last: bool = False) -> Rows:
        # Until a host has answered, one that cannot be reached is not waited for.
        retry = _RETRY if self._answered else _RETRY.new(connect=0, other=0)
        try:
            with requests.Session() as session:
                for scheme in ("http://", "https://"):
                    session.mount(scheme, HTTPAdapter(max_retries=retry))
                session.headers.update(self._headers)
                rows = self._content(
                    host, session.get(host + path, params=query, timeout=_TIMEOUTS)
                )
        except requests.RequestException as error:
            if isinstance(error, requests.ConnectionError) and not self._answered:
                raise Offline(host) from None
            if not (is_last or isinstance(error, requests.ConnectionError)):
                return self._ask(host, path, query, True)  # Retry does not see a body cut short
            raise InputError(f"{host} broke off, so nothing was saved. Try again later.") from None
        self._answered = True
        return rows

    def _content(self, host: str, response: requests.Response) -> Rows:
        if (status := response.status_code) in _TRY_AGAIN:
            throttled = " An app token in CRIMECLOCK_DATASF_TOKEN raises its limit."
            raise InputError(
                f"{host} kept giving status {status}, so nothing was saved. "
                f"Try again later.{throttled * (status == 429)}"
            )
        if response.status_code != 200:
            remedy = "Check CRIMECLOCK_DATASF_URL, or export the data from its site as a file."
            if response.status_code in (401, 403) and self._headers:
                remedy = "Check CRIMECLOCK_DATASF_TOKEN, or unset it."
            raise _Refused(f"{host} refused with status {response.status_code}. {remedy}")
        if "html" in response.headers.get("Content-Type", ""):
            raise _Refused(
                f"{host} sent a web page in place of data. If this network has a "
                "sign-in page, sign in and try again."
            )
        rows = response.json()
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise _Refused(f"{host} did not send rows. Check CRIMECLOCK_DATASF_URL.")
        return rows
