"""The web server: waitress, with the guard in front of the dashboard."""

import socket
from typing import Any
from wsgiref.types import WSGIApplication

import waitress
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser, ParsingError

from crimeclock.incidents.formats.limits import MAX_FILE_BYTES
from crimeclock_frontend.server.guard import Door, Guard

_THREADS = 32  # most of them wait, for example on a comparison that another viewer began
_SMALL_BODY = 2**19  # bytes that waitress holds in memory


def web_server(app: WSGIApplication, door: Door, listener: socket.socket) -> Any:
    """Its `run` serves until interrupted."""

    guard = Guard(app, door)

    class Parser(HTTPRequestParser):
        peer = ""

        def parse_header(self, header_plus: bytes) -> None:
            # Waitress spools a whole body to disk before the guard sees the request.
            super().parse_header(header_plus)
            if self.chunked or self.content_length > _SMALL_BODY:
                environ = {f"HTTP_{name}": value for name, value in self.headers.items()}
                if guard.password_refusal(environ | {"REMOTE_ADDR": self.peer}):
                    raise ParsingError("An upload needs the team's password")

    class Channel(HTTPChannel):
        def parser_class(self, settings: Any) -> Parser:
            parser = Parser(settings)
            parser.peer = self.addr[0]
            return parser

    server: Any = waitress.create_server(
        guard,
        sockets=[listener],
        threads=_THREADS,
        connection_limit=400,
        asyncore_use_poll=True,
        max_request_body_size=MAX_FILE_BYTES + 1,
        clear_untrusted_proxy_headers=False,  # the guard reads one, and judges it itself
        ident="crimeclock",
    )
    server.channel_class = Channel
    return server
