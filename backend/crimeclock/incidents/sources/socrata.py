"""A client of Socrata's SODA 2.1 API that pages, follows a move, and waits when told to."""

from collections.abc import Iterator, Sequence
from time import sleep
from typing import TYPE_CHECKING, Any

from crimeclock.errors import InputError

if TYPE_CHECKING:
    from requests import Response

PAGE_ROWS = 25_000

_TIMEOUTS = (10, 120)  # seconds to connect, and to wait for the next bytes
_PAUSES = (1, 2, 4, 8, 16, 30)
_LONGEST_PAUSE = 120
_TRY_AGAIN = (202, 408, 429, 500, 502, 503, 504)

Rows = list[dict[str, Any]]


class Offline(Exception):
    """No host answered at all. The message names them."""


class _Refused(InputError):
    """The service understood the query and will not answer it."""


class Socrata:
    def __init__(self, hosts: Sequence[str], token: str | None) -> None:
        self._hosts = list(hosts)
        self._headers = {"X-App-Token": token.strip()} if token else {}
        self._answered: set[str] = set()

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

    def _ask(self, host: str, path: str, query: dict[str, str]) -> Rows:
        from requests import RequestException

        for pause in (*_PAUSES, None):
            try:
                response = self._get(host, path, query)
                if response.status_code not in _TRY_AGAIN:
                    return self._content(host, response)
                trouble = f"status {response.status_code}"
                if pause and (asked := response.headers.get("Retry-After", "")).isdecimal():
                    pause = min(int(asked), _LONGEST_PAUSE)
            except RequestException:
                trouble = "a broken or unreadable answer"
            if pause is not None:
                sleep(pause)
        throttled = " An app token in CRIMECLOCK_DATASF_TOKEN raises its limit."
        raise InputError(
            f"{host} gave {trouble} {len(_PAUSES) + 1} times, so nothing was saved. "
            f"Try again later.{throttled if trouble.endswith('429') else ''}"
        )

    def _get(self, host: str, path: str, query: dict[str, str]) -> "Response":
        import requests
        from urllib3.exceptions import ProtocolError

        try:
            response = requests.get(
                host + path, query, headers=self._headers, timeout=_TIMEOUTS, stream=True
            )
        except requests.ConnectionError as error:
            if host in self._answered or isinstance(error.args[0], ProtocolError):
                raise  # it is there, but hung up
            raise Offline(host) from None
        self._answered.add(host)
        return response

    def _content(self, host: str, response: "Response") -> Rows:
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
