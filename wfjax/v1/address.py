"""What server and client must agree on about addresses and secrets."""

import ipaddress
from pathlib import Path

from wfjax.model.errors import InputError, printable

KEEPALIVE_MS = 60_000  # both sides ping this often; the first servers allow only twice that rate
RETRY_TRAILER = "grpc-retry-pushback-ms"


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False


def read_secret(path: str | Path | None) -> bytes | None:
    try:
        return None if path is None else Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{printable(str(path))}: cannot be read ({error.strerror}); check the path") from None


def clean_token(token: str | None, file: str | Path | None = None) -> str | None:
    """The token from its file, or else as given. No message repeats it."""
    if (stored := read_secret(file)) is not None:
        clean = stored.decode("utf-8-sig", "replace").strip()
    elif token:
        clean = token.strip()
    else:
        return None
    if not clean or not all("!" <= character <= "~" for character in clean):
        raise InputError("token: must be printable ASCII without spaces; make one with: openssl rand -hex 32")
    return clean
