"""What the tests' own set-up must go on catching."""

import asyncio

import pytest


async def test_the_loop_refuses_a_call_from_another_thread():
    loop = asyncio.get_running_loop()
    with pytest.raises(RuntimeError, match="Non-thread-safe"):
        await asyncio.to_thread(loop.call_soon, print)
