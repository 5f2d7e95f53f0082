"""How an engine is kept from making blocks that nobody needs."""

from collections.abc import Awaitable, Callable

Rest = Callable[[], Awaitable[None]]
"""Awaited after each block. It returns when the next one is needed."""


async def never_rest() -> None:
    pass
