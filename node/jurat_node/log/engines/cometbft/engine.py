"""Puts the engine together: the home, the ABCI server, the certifier and the process."""

import logging
import secrets
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path

import trio

from jurat_node.log.engines.cometbft.accuser import Accuser
from jurat_node.log.engines.cometbft.application import Application
from jurat_node.log.engines.cometbft.bar import (
    Position,
    explain_lowering,
    is_far_below_bar,
    lower_bar,
    wait_until_in_the_way,
)
from jurat_node.log.engines.cometbft.certifier import Certifier
from jurat_node.log.engines.cometbft.double_signs import DoubleSign, note_double_sign
from jurat_node.log.engines.cometbft.home import write_home, write_voting_key
from jurat_node.log.engines.cometbft.redialler import keep_dialling
from jurat_node.log.engines.cometbft.retention import Retention
from jurat_node.log.engines.cometbft.rpc import open_rpc
from jurat_node.log.engines.cometbft.server import listen, serve
from jurat_node.log.engines.cometbft.settings import CometSettings
from jurat_node.log.engines.cometbft.supervisor import supervise
from jurat_node.log.engines.cometbft.wal import trim_wal
from jurat_node.log.engines.interface import EngineError, Log, Proposals
from jurat_node.log.engines.keys import public_key_of, validator_of
from jurat_node.log.engines.resting import Rest, never_rest
from jurat_node.system.errors import ungrouping
from jurat_node.system.tools.binaries import ToolMissing, find_binary
from jurat_protocol.governance.double_signing import ProveDoubleSign

CATCH_UP_LOOK_S = 0.5

logger = logging.getLogger(__name__)


async def run_cometbft(
    log: Log,
    proposals: Proposals,
    key_seed: bytes,
    settings: CometSettings,
    send_proof: Callable[[ProveDoubleSign], object] = lambda _: None,
    rest: Rest = never_rest,
) -> None:
    binary = None if settings.attach else _find_cometbft(settings)
    _prepare_home(log, key_seed, settings)
    with ungrouping(EngineError):
        await _run_tasks(log, proposals, key_seed, settings, binary, send_proof, rest)


async def _run_tasks(
    log: Log,
    proposals: Proposals,
    key_seed: bytes,
    settings: CometSettings,
    binary: Path | None,
    send_proof: Callable[[ProveDoubleSign], object],
    rest: Rest,
) -> None:
    home = settings.directory
    async with open_rpc(settings.rpc_address) as rpc, trio.open_nursery() as nursery:
        certifier, accuser = Certifier(log, rpc), Accuser(rpc, send_proof)
        retention = Retention(log, rpc)

        def on_commit() -> None:
            certifier.wake()
            trim_wal(home, log)

        def on_double_sign(offence: DoubleSign) -> None:
            note_double_sign(home, offence)
            accuser.note(log.head.height + 1)

        def new_application() -> Application:
            return Application(
                log,
                proposals,
                on_commit,
                on_double_sign,
                retention.get_height,
                settings.first_height,
            )

        nursery.start_soon(serve, await listen(settings.abci_address), new_application, rest)
        nursery.start_soon(certifier.run)
        nursery.start_soon(accuser.run)
        if settings.prunes:
            nursery.start_soon(retention.follow_log, settings.min_retain_blocks)
        nursery.start_soon(keep_dialling, rpc, settings.peers)
        wait_for_halt = partial(
            wait_until_in_the_way, home, rpc, log, validator_of(key_seed).address
        )
        if binary:
            await _catch_up_as_stranger(binary, home, log, key_seed)
            await _run_process(binary, home, wait_for_halt)
        else:
            logger.warning("%s", explain_lowering(home, await wait_for_halt()))


async def _catch_up_as_stranger(binary: Path, home: Path, log: Log, key_seed: bytes) -> None:
    """CometBFT skips its fast sync under a key that has a third of the power."""
    if not is_far_below_bar(home, log):
        return
    write_voting_key(home, secrets.token_bytes(len(key_seed)))
    async with trio.open_nursery() as process:
        process.start_soon(supervise, binary, home)
        while is_far_below_bar(home, log):  # noqa: ASYNC110 (the log has no event for engines)
            await trio.sleep(CATCH_UP_LOOK_S)
        process.cancel_scope.cancel()
    write_voting_key(home, key_seed)


async def _run_process(
    binary: Path, home: Path, wait_for_halt: Callable[[], Awaitable[Position]]
) -> None:
    while True:
        async with trio.open_nursery() as process:
            process.start_soon(supervise, binary, home)
            bar = await wait_for_halt()
            process.cancel_scope.cancel()
        lower_bar(home, bar)


def _find_cometbft(settings: CometSettings) -> Path:
    try:
        return find_binary("cometbft", settings.binary)
    except ToolMissing as missing:
        raise EngineError(str(missing)) from missing


def _prepare_home(log: Log, key_seed: bytes, settings: CometSettings) -> None:
    founders = {validator.public_key for validator in log.validators_at(settings.first_height)}
    if public_key_of(key_seed) not in founders and not settings.peers:
        raise EngineError(
            "This node is not among the validators of genesis, and names none to dial."
        )
    try:
        write_home(log, key_seed, settings)
    except OSError as error:
        raise EngineError(f"Cannot write CometBFT's home: {error}") from error
