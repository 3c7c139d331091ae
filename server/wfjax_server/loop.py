"""Keep the event loop free, without making small calls pay for a change of thread."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

# Work on no more than this takes about a millisecond.
QUICK_BYTES = 100_000
QUICK_ROWS = 300


async def off_the_loop(work: Callable[[], T], *, is_quick: bool) -> T:
    return work() if is_quick else await asyncio.to_thread(work)
