"""Compiled searches on disk. JAX's own cache would still trace each one, which takes longer than a small solve."""

import hashlib
import logging
import os
import pickle
import platform
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import jax
import jaxlib.version
import platformdirs
from jax.experimental import serialize_executable

from wfjax._version import __version__
from wfjax.runtime.devices import Place

_MOST_FILES = 200
_COMPILER_SETTINGS = "jax_disable_most_optimizations", "jax_optimization_level", "jax_exec_time_optimization_effort"
_log = logging.getLogger(__name__)


class DiskCache:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._stamp = _stamp()

    def load(self, key: str, place: Place) -> jax.stages.Compiled | None:
        """None if it is absent or damaged."""
        path = self._path(key)
        try:
            digest, _, stored = path.read_bytes().partition(b"\n")
            if digest.decode() != hashlib.sha256(stored).hexdigest():
                return None
            with suppress(OSError):  # the cache may be read-only
                os.utime(path)
            code, inputs, outputs = pickle.loads(stored)
            program: jax.stages.Compiled = serialize_executable.deserialize_and_load(
                code, inputs, outputs, place.devices[0].client, place.devices
            )
            return program
        except Exception as error:
            _log.debug("compiling, as the cache gave %r", error)
            return None

    def save(self, key: str, program: Any) -> None:
        try:
            stored = pickle.dumps(serialize_executable.serialize(program))
            with tempfile.NamedTemporaryFile(dir=self._folder, suffix=".xla", delete=False) as file:
                file.write(hashlib.sha256(stored).hexdigest().encode() + b"\n" + stored)
            os.replace(file.name, self._path(key))
            for path in sorted(self._folder.glob("*.xla"), key=os.path.getmtime)[:-_MOST_FILES]:
                path.unlink()
        except Exception as error:
            _log.debug("not cached: %r", error)

    def discard(self, key: str) -> None:
        with suppress(OSError):
            self._path(key).unlink()

    def _path(self, key: str) -> Path:
        return self._folder / f"{hashlib.sha256((self._stamp + key).encode()).hexdigest()[:32]}.xla"


def private_cache() -> DiskCache | None:
    """The user's cache. Loading runs what it holds, so a folder that others can write to is left alone."""
    named = os.environ.get("WFJAX_CACHE_DIR", "")
    if named.strip().casefold() == "off":
        return None
    folder = Path(named or platformdirs.user_cache_path("wfjax"))
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError as error:
        _log.warning("compiled code is not cached, as %s cannot be made: %s", folder, error.strerror)
        return None
    if os.name == "posix" and (status.st_uid not in (os.getuid(), 0) or status.st_mode & 0o022):
        _log.warning("compiled code is not cached, as others can write to %s; run chmod 700 on it", folder)
        return None
    return DiskCache(folder)


def _stamp() -> str:
    """Of all that compiled code depends on. The sources tell apart two states of one version, where they exist."""
    package = Path(__file__).parents[1]
    sources = [path.read_bytes() for part in ("engine", "runtime") for path in sorted((package / part).rglob("*.py"))]
    versions = __version__, jax.__version__, jaxlib.version.__version__, platform.python_version()
    settings = os.environ.get("XLA_FLAGS"), [jax.config.values.get(name) for name in _COMPILER_SETTINGS]
    return hashlib.sha256(b"".join([*sources, repr((versions, settings, _processor())).encode()])).hexdigest()


def _processor() -> str:
    """Compiled code holds instructions that another machine with the same home folder may lack."""
    with suppress(OSError), open("/proc/cpuinfo", encoding="ascii", errors="replace") as lines:
        return next((line for line in lines if line.startswith(("flags", "Features"))), platform.machine())
    return platform.machine() + platform.node()
