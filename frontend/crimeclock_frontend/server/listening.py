"""The server's socket."""

import errno
import socket

from crimeclock.errors import InputError

USUAL_PORT = 8050


def listen(host: str, port: int | None) -> socket.socket:
    """With no port given, the usual one or the next that is free."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in range(USUAL_PORT, USUAL_PORT + 20) if port is None else [port]:
        try:
            return socket.create_server((host, candidate), family=family)
        except (OSError, TypeError) as error:
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                raise InputError(
                    f"The server cannot listen on {host}, port {candidate} ({error}). "
                    "Give an address of this machine with --host, and a port above 1023."
                ) from None
    raise InputError(f"Port {port or USUAL_PORT} is in use. Choose another with --port.")


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
