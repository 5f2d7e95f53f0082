"""A node that a move names checks that it could take over, and says so when the move is due.

Until CometBFT starts, the node itself answers on CometBFT's port, with its ID. So a wrong address
or a closed port shows from the day of the proposal, while the sealer still seals.
"""

import logging
from contextlib import suppress

import trio
from nacl.signing import SigningKey

from jurat_node.home.config import Config
from jurat_node.home.launch import check_can_run_cometbft
from jurat_node.home.signing import is_signing_paused
from jurat_node.log.engines.block_clock import MAX_DRIFT
from jurat_node.log.engines.cometbft.home import start_signing_state
from jurat_node.log.engines.cometbft.settings import split_address
from jurat_node.log.engines.keys import comet_node_id
from jurat_node.log.pool import Pending
from jurat_node.service.node import Node
from jurat_node.service.pruning import check_log_suits_engine
from jurat_node.service.vault.troubles import TroubleKind
from jurat_node.system.errors import NodeError
from jurat_node.system.wall_clock import read_wall_clock
from jurat_protocol.errors import Refusal
from jurat_protocol.governance.moving import (
    SignalMove,
    get_waiting_move,
    is_due,
    may_signal,
    spell_signal,
)
from jurat_protocol.governance.planned_move import READY_FOR, Candidate, PlannedMove

LOOK_INTERVAL_S = 1.0
CALL_TIMEOUT_S = 3.0

logger = logging.getLogger(__name__)


async def get_ready(node: Node) -> None:
    """Keeps `node.move_obstacles` to what stands in this node's way. Settings are read afresh."""
    try:
        async with trio.open_nursery() as nursery:
            readiness = _Readiness(node, _Greeter(node, nursery))
            while True:
                try:
                    await readiness.look()
                    obstacles = []
                except (NodeError, Refusal) as obstacle:
                    obstacles = [str(obstacle)]
                if obstacles and obstacles != node.move_obstacles:
                    logger.warning(
                        "this node is not ready for the move to CometBFT: %s", *obstacles
                    )
                node.move_obstacles[:] = obstacles
                await trio.sleep(LOOK_INTERVAL_S)
    finally:
        node.move_obstacles.clear()


class _Greeter:
    def __init__(self, node: Node, nursery: trio.Nursery) -> None:
        self._greeting = comet_node_id(node.home.get_validator_key()).encode()
        self._nursery = nursery
        self._address: str | None = None
        self._serving = trio.CancelScope()

    def close(self) -> None:
        self._serving.cancel()
        self._address = None

    async def listen(self, address: str) -> None:
        if address == self._address:
            return
        self.close()
        host, port = split_address(address)
        try:
            listeners = await trio.open_tcp_listeners(port, host=host)
        except OSError as error:
            raise NodeError(f"Cannot listen on {address} (cometbft.listen): {error}.") from None
        self._address, self._serving = address, trio.CancelScope()
        self._nursery.start_soon(self._serve, listeners, self._serving)

    async def _serve(self, listeners: list[trio.SocketListener], scope: trio.CancelScope) -> None:
        with scope:
            await trio.serve_listeners(self._greet, listeners)

    async def _greet(self, stream: trio.SocketStream) -> None:
        with suppress(trio.BrokenResourceError), trio.move_on_after(CALL_TIMEOUT_S):
            await stream.send_all(self._greeting)


class _Readiness:
    def __init__(self, node: Node, greeter: _Greeter) -> None:
        self._node = node
        self._greeter = greeter
        self._sent: Pending | None = None

    async def look(self) -> None:
        """Raises the first obstacle."""
        node = self._node
        planned = get_waiting_move(node.replica.view())
        if planned is None or (position := planned.find(node.validator_key)) is None:
            if not node.replica.move_height:  # Else the others may be a block behind, and look.
                self._greeter.close()
            return
        config = node.home.read_config()
        await self._greeter.listen(config.cometbft.listen)
        await trio.to_thread.run_sync(check_can_run_cometbft, config)
        self._check_log(config)
        self._check_vault()
        node.wallet.get_key(planned.candidates[position].member.operator)
        await _check_all_answer([c for n, c in enumerate(planned.candidates) if n != position])
        self._signal(planned, position)

    def _check_log(self, config: Config) -> None:
        home, replica = self._node.home, self._node.replica
        if is_signing_paused(home):
            raise NodeError("Its signing is paused: see `jurat signing resume`.")
        check_log_suits_engine(home, self._node.genesis, config, replica.store)
        if replica.head.time > read_wall_clock() + MAX_DRIFT:
            raise NodeError("The log's time is ahead of its clock, and CometBFT would wait for it.")

    def _check_vault(self) -> None:
        """From the move on, only the new validators' reports mint deposits."""
        node = self._node
        if node.genesis.vault is None:
            return
        for trouble in node.vault_watch.list_troubles():
            if trouble.kind in (TroubleKind.HALTED, TroubleKind.ENDPOINT):
                raise NodeError(trouble.text)
        if node.vault.sight is None:
            raise NodeError("It does not see the vault yet. Was it started with vault.endpoint?")

    def _signal(self, planned: PlannedMove, position: int) -> None:
        node, state = self._node, self._node.replica.view()
        is_waiting = self._sent is not None and not self._sent.settled.is_set()
        is_behind = state.time + READY_FOR // 2 < read_wall_clock()
        if is_waiting or get_waiting_move(state) != planned or not is_due(state, planned):
            return
        if is_behind:
            raise NodeError("Its last block is old: it is catching up, or its clock is fast.")
        if may_signal(planned, position, state.time):
            # Nobody has started CometBFT, or they would not answer. So this key has never voted.
            start_signing_state(node.home.engine)
            message = spell_signal(state.network, planned.proposal, state.time)
            proof = SigningKey(node.home.get_validator_key()).sign(message).signature
            key = node.wallet.get_key(planned.candidates[position].member.operator)
            signal = SignalMove(node.validator_key, state.time, proof)
            self._sent = node.records.submit(node.wallet.sign(key, signal))


async def _check_all_answer(others: list[Candidate]) -> None:
    heard: set[Candidate] = set()

    async def call(candidate: Candidate) -> None:
        node_id, _, place = candidate.address.partition("@")
        with suppress(OSError, UnicodeError, trio.BrokenResourceError):
            async with await trio.open_tcp_stream(*split_address(place)) as stream:
                if await stream.receive_some(len(node_id)) == node_id.encode():
                    heard.add(candidate)

    with trio.move_on_after(CALL_TIMEOUT_S):
        async with trio.open_nursery() as nursery:
            for each in others:
                nursery.start_soon(call, each)
    if silent := [each for each in others if each not in heard]:
        listed = ", ".join(f"{c.member.name} at {c.address.partition('@')[2]}" for c in silent)
        raise NodeError(f"No answer from {listed}. Is that node running, and its port open?")
