"""The `solo` engine: one node seals every block with one key.

It never signs two blocks for a height. A block is on disk before it is signed, and its header
follows from the stored block alone, so signing again after a crash gives the same bytes. That fails
only if the log is replaced by an older copy, which a mark kept outside the log reveals.
"""

from collections.abc import Callable
from pathlib import Path

import trio

from jurat_node.log.engines.block_clock import BlockClock
from jurat_node.log.engines.interface import EngineError, Log, Proposals
from jurat_node.log.engines.keys import public_key_of
from jurat_node.log.engines.resting import Rest, never_rest
from jurat_node.log.engines.sealer import Sealer
from jurat_node.system.files import write_private
from jurat_protocol.chain.block import MAX_BLOCK_BYTES, Certificate

MIN_BLOCK_INTERVAL_S = 0.1  # Each block is a gossip message, and those are budgeted.
MAX_BLOCK_INTERVAL_S = 0.5  # The pace of empty blocks, whenever the sealer may not rest.
MARK_FILE = "last-signed-height"


async def run_solo(
    log: Log,
    proposals: Proposals,
    key_seed: bytes,
    directory: Path,
    rest: Rest = never_rest,
    has_retired: Callable[[], bool] = lambda: False,
    has_backlog: Callable[[], bool] = lambda: False,
) -> None:
    """Returns once it has certified the last block before a move to CometBFT."""
    mark = directory / MARK_FILE
    _check_is_sealer(log, key_seed)
    _check_is_not_behind(log, mark)
    sealer = Sealer(log.chain_id, log.validators_at(1), [key_seed])
    clock = BlockClock(log.head.time_ns)
    while True:
        started_s = trio.current_time()
        await _certify_stored_blocks(log, sealer, mark)
        if has_retired():
            return
        await rest()
        await trio.sleep_until(started_s + MIN_BLOCK_INTERVAL_S)
        if not has_backlog():
            with trio.move_on_at(started_s + MAX_BLOCK_INTERVAL_S):
                await proposals.wait_for_records()
        time_ns = await clock.choose_time_ns()
        log.execute(time_ns, proposals.propose(MAX_BLOCK_BYTES))
        log.commit()


async def _certify_stored_blocks(log: Log, sealer: Sealer, mark: Path) -> None:
    if log.certified_height < log.head.height:
        await trio.to_thread.run_sync(_write_mark, mark, log.head.height)
    for height in range(log.certified_height + 1, log.head.height + 1):
        log.certify(_sign_stored_block(log, sealer, height))


def _sign_stored_block(log: Log, sealer: Sealer, height: int) -> Certificate:
    return sealer.seal(
        parent=log.certificate_at(height - 1) if height > 1 else None,
        parent_state_hash=log.head_at(height - 1).state_hash,
        time_ns=log.head_at(height).time_ns,
        records=log.records_at(height),
        successors=log.validators_at(height + 1),
    ).certificate


def _check_is_sealer(log: Log, key_seed: bytes) -> None:
    if [validator.public_key for validator in log.validators_at(1)] != [public_key_of(key_seed)]:
        raise EngineError("The solo engine needs this node's key to be genesis's only validator.")


def _check_is_not_behind(log: Log, mark: Path) -> None:
    signed_height = _read_mark(mark)
    if log.head.height < signed_height:
        raise EngineError(
            f"This node has signed block {signed_height}, but its log ends at block "
            f"{log.head.height}, as if restored from an old copy. Sealing now would fork the "
            f"network. Restore a log that reaches block {signed_height}; any follower has one."
        )


def _read_mark(mark: Path) -> int:
    try:
        return int(mark.read_bytes())
    except FileNotFoundError:
        return 0
    except (OSError, ValueError) as error:
        raise EngineError(f"Cannot read the last signed height from {mark}: {error}") from error


def _write_mark(mark: Path, height: int) -> None:
    try:
        write_private(mark, b"%d\n" % height)
    except OSError as error:
        raise EngineError(f"Cannot record the last signed height in {mark}: {error}") from error
