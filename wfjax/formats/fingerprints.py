"""Short hashes of what a plan's sheets held when they were written, which tell the one that has been edited since."""

import hashlib
from collections.abc import Iterable, Mapping
from datetime import date

from wfjax.formats.cells.labels import caseless_key

FINGERPRINT = "fingerprint"  # the name of its row in the summary


def fingerprint(entries: Iterable[tuple[str, str | date, str | float]]) -> str:
    """Of a worker with a job and hours, or with a day and a code. Sorting or saving again does not alter it."""

    def plain(part: str | date | float) -> str:
        return f"{part:.6f}" if isinstance(part, int | float) else caseless_key(str(part))

    return hashlib.sha256(ascii(sorted(tuple(map(plain, entry)) for entry in entries)).encode()).hexdigest()[:6]


def fingerprints_text(by_sheet: Mapping[str, str]) -> str:
    return ", ".join(f"{sheet} {own}" for sheet, own in by_sheet.items())


def fingerprints_in(text: str) -> dict[str, str]:
    return {sheet: own for sheet, _, own in (part.strip().partition(" ") for part in text.split(",")) if own}
