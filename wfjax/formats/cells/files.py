"""Bytes from and to the disk, and bytes as text."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from wfjax.formats.cells.notices import notify
from wfjax.model.errors import InputError, printable, quote
from wfjax.model.limits import MAX_FILE_BYTES

FilePath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        fix = "give the name of a file, as text or as a Path; Problem.from_arrays takes arrays and data frames"
        raise InputError(f"path: is of the type {type(path).__name__}; {fix}")
    return Path(path)


def shown(path: FilePath) -> str:
    return printable(os.fspath(path))


@contextmanager
def blamed_on(path: FilePath) -> Iterator[None]:
    """Put the file's name before each fault."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{shown(path)}: {fault}" for fault in error.faults)) from None


def read_bytes(path: Path) -> bytes:
    if path.name.startswith(("~$", ".~lock.")):
        raise InputError(f"{shown(path)}: is the lock file of an open workbook; give the workbook itself")
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            blocks, size = [], 0
            while not too_large and (block := file.read(1 << 24)):
                blocks.append(block)
                too_large = (size := size + len(block)) > MAX_FILE_BYTES
    except OSError as error:
        raise InputError(f"{shown(path)}: cannot be read ({error.strerror}); check the path") from None
    if too_large:
        raise InputError(f"{shown(path)}: is past the limit of {MAX_FILE_BYTES >> 20} MiB; split the problem")
    if not size:
        raise InputError(f"{shown(path)}: is empty; save it again")
    return b"".join(blocks)


def decode(data: bytes, path: Path, encoding: str | None) -> str:
    """A byte-order mark settles the encoding, then `encoding`; else it is UTF-8, UTF-16 or Windows-1252."""
    chosen = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if chosen is None and max(even, odd) > min(len(data), 2000) // 10:
        chosen = "utf-16-be" if even > odd else "utf-16-le"
    try:
        try:
            text = data.decode(chosen or "utf-8")
        except UnicodeDecodeError:
            if chosen:
                raise
            text = data.decode("cp1252")
            notify(f"{shown(path)}: is not UTF-8, so it was read as Windows-1252; if names look wrong, give --encoding")
    except LookupError:
        raise InputError(f"encoding: {quote(encoding)} is unknown; try utf-8, cp1250, cp1251 or shift_jis") from None
    except UnicodeError:
        fix = "save it as UTF-8, or give its encoding with --encoding"
        raise InputError(f"{shown(path)}: is not {chosen or 'UTF-8 or Windows-1252'} text; {fix}") from None
    if "\0" in text:
        raise InputError(f"{shown(path)}: is not a text file or a workbook; give .json, .csv, .xlsx, .xls or .ods")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def check_target(target: Path, inputs: Iterable[Path], suffixes: Iterable[str]) -> None:
    """Refuse, before any work is done, an output that cannot be written or would replace an input."""
    if target.suffix.lower() not in (suffixes := tuple(suffixes)):
        kinds = ", ".join(suffix or "a folder" for suffix in suffixes)
        raise InputError(f"{shown(target)}: cannot write this kind of file; choose from {kinds}")
    if not target.absolute().parent.is_dir():
        raise InputError(f"{shown(target)}: the folder {shown(target.parent)} does not exist; make it first")
    if target.suffix and target.is_dir():
        raise InputError(f"{shown(target)}: is a folder; choose another name")
    for source in inputs:
        for file in (source, *source.glob("*")):
            if target.exists() and file.exists() and target.samefile(file):
                raise InputError(f"{shown(target)}: is an input, which is never replaced; choose another name")


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path to write to, which becomes `target` only once it is whole."""
    real = target.resolve()
    draft = real.with_name(f".{secrets.token_hex(6)}{real.suffix}")
    try:
        yield draft
        if draft.is_file():
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            if real.is_file():
                shutil.copymode(real, draft)
        os.replace(draft, real)
    except OSError as error:
        fix = "close it if it is open, or choose another place"
        raise InputError(f"{shown(target)}: cannot be written ({error.strerror}); {fix}") from None
    finally:
        if draft.is_dir():
            shutil.rmtree(draft)
        elif draft.exists():
            draft.unlink()


def write_text(target: Path, text: str) -> None:
    with replacing(target) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
