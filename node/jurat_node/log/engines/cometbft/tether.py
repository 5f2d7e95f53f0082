"""Runs a child process that cannot outlive us, even if we are killed with SIGKILL.

An orphaned CometBFT would keep its ports and database locks from its successor. So the child joins
the process group of a shell that waits on a pipe from us. However we end, the pipe closes, and the
shell kills the group. The separate group also keeps a terminal's Ctrl-C from reaching the child.
"""

from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager
from subprocess import DEVNULL, PIPE, STDOUT
from typing import Any

import trio

STOP_TIMEOUT_S = 1.0

_KILL_GROUP_AT_END_OF_INPUT = ("/bin/sh", "-c", "read _; kill -s KILL 0")


@asynccontextmanager
async def tethered(
    command: Sequence[str], environment: Mapping[str, str]
) -> AsyncIterator[trio.Process]:
    """The running child, with all its output on `stdout`. It has ended when the block has."""
    guard = await _start(_KILL_GROUP_AT_END_OF_INPUT, process_group=0, stdin=PIPE, stdout=DEVNULL)
    async with _stopping(guard):
        child = await _start(
            command, process_group=guard.pid, stdin=DEVNULL, stdout=PIPE, env=environment
        )
        async with _stopping(child):
            yield child


async def _start(command: Sequence[str], **options: Any) -> trio.Process:
    """The options are untyped because trio's signature lacks `process_group`, which it accepts."""
    return await trio.lowlevel.open_process(command, stderr=STDOUT, **options)


@asynccontextmanager
async def _stopping(process: trio.Process) -> AsyncIterator[None]:
    try:
        yield
    finally:
        with trio.CancelScope(shield=True):
            await _stop(process)


async def _stop(process: trio.Process) -> None:
    if process.stdin:
        await process.stdin.aclose()
    else:
        process.terminate()
    with trio.move_on_after(STOP_TIMEOUT_S):
        await process.wait()
    process.kill()
    await process.wait()
    if process.stdout:
        await process.stdout.aclose()
