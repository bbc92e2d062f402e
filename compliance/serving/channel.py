"""Keeps waitress from spinning while several clients are answered at once."""

from waitress.channel import HTTPChannel
from waitress.server import BaseWSGIServer


class Channel(HTTPChannel):
    def writable(self) -> bool:
        """Waits for a worker that is sending.

        Waitress would find the worker's bytes pending, fail to take them, and try again at once,
        competing for the interpreter with the worker that it is waiting for.
        """
        with self.outbuf_lock:
            return bool(super().writable())


def install() -> None:
    BaseWSGIServer.channel_class = Channel
