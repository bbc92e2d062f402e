"""Keeps uploads byte for byte.

Werkzeug 3.1 reads a form in chunks, and adds stray bytes to a file or a field when a chunk ends
inside the delimiter that follows it. So no chunk is allowed to end there.
"""

from typing import IO, Any, cast

import flask
from werkzeug.formparser import FormDataParser

# More than the line breaks and dashes that stand on either side of a delimiter.
_MARGIN = 8


class _WholeDelimiters:
    def __init__(self, stream: IO[bytes], boundary: str) -> None:
        self._stream, self._delimiter, self._held = stream, f"--{boundary}".encode(), b""

    def read(self, size: int) -> bytes:
        reach = len(self._delimiter) + _MARGIN
        while len(self._held) < size + 2 * reach and (more := self._stream.read(size)):
            self._held += more
        near = self._held.rfind(self._delimiter, max(size - reach, 0), size + reach)
        end = size if near < 0 else near + len(self._delimiter) + len(b"\r\n")
        chunk, self._held = self._held[:end], self._held[end:]
        return chunk


class _Parser(FormDataParser):
    def parse(
        self,
        stream: IO[bytes],
        mimetype: str,
        content_length: int | None,
        options: dict[str, str] | None = None,
    ) -> Any:
        source = stream
        if mimetype == "multipart/form-data" and options and "boundary" in options:
            source = cast(IO[bytes], _WholeDelimiters(stream, options["boundary"]))
        return stream, *super().parse(source, mimetype, content_length, options)[1:]


class Request(flask.Request):
    form_data_parser_class = _Parser
