"""The two keys in the data folder. Servers that share a database must share these."""

import os
import secrets
import tempfile
from collections.abc import Callable
from pathlib import Path

SESSION_KEY = "session.key"
SIGNING_KEY = "signing.pem"


class Keys:
    """Each key is made when it is first needed; there is no default."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def session(self) -> bytes:
        return self._read(SESSION_KEY, lambda: secrets.token_hex(32).encode())

    def signing(self) -> bytes:
        """The private key and certificate that sign reports, as PEM."""
        return self._read(SIGNING_KEY, _self_signed)

    def store(self, name: str, content: bytes, *, replace: bool = False) -> None:
        """The file appears whole or not at all, and only its owner can read it."""
        handle, temporary = tempfile.mkstemp(dir=self.folder)
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(content)
                file.flush()
                os.fsync(handle)
            (os.replace if replace else os.link)(temporary, self.folder / name)
        finally:
            Path(temporary).unlink(missing_ok=True)

    def _read(self, name: str, make: Callable[[], bytes]) -> bytes:
        path = self.folder / name
        if not path.exists():
            try:
                self.store(name, make())
            except FileExistsError:
                return path.read_bytes()  # Another server was first, and its key stands.
        return path.read_bytes()


def _self_signed() -> bytes:
    from compliance.pdf.signing import self_signed  # Slow to import, and seldom needed.

    return self_signed("spincert report signing")
