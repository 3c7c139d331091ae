"""Where a server on this machine listens. It notes that in its data folder, for `wfjax health`."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_FILE_NAME = "address"
_LOOPBACK = {"0.0.0.0": "127.0.0.1", "::": "::1"}  # of the hosts that mean all


def address_of(host: str, port: int) -> str:
    return f"[{host.strip('[]')}]:{port}" if ":" in host else f"{host}:{port}"


def local_address(host: str, port: int) -> str:
    return address_of(_LOOPBACK.get(host.strip("[]"), host), port)


@contextmanager
def noting_address(folder: Path, host: str, port: int) -> Iterator[None]:
    with suppress(OSError):  # a full disk does not stop a server
        (folder / _FILE_NAME).write_text(local_address(host, port), encoding="utf-8")
    try:
        yield
    finally:
        with suppress(OSError):
            (folder / _FILE_NAME).unlink()


def noted_address(folder: Path) -> str:
    """Empty if there is none."""
    with suppress(OSError, UnicodeError):
        return (folder / _FILE_NAME).read_text(encoding="utf-8")
    return ""
