"""Waiting for something that another process will do."""

import asyncio
import time
from collections.abc import Awaitable, Callable

# Only a failure takes this long, so it allows for a very busy machine.
PATIENCE = 120.0
POLL_SECONDS = 0.25


async def until[T](look: Callable[[], Awaitable[T]], accept: Callable[[T], object], what: str, within: float) -> T:
    """Look again and again until the answer is accepted; on giving up, say what was last seen."""
    deadline = time.monotonic() + within
    while not accept(seen := await look()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {within:g} s for {what}; last saw {seen!r}")
        await asyncio.sleep(POLL_SECONDS)
    return seen
