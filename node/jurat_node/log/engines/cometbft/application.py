"""Answers the ABCI requests of one connection from the log and the pool. It does no I/O itself."""

from collections.abc import Callable

from jurat_node.log.engines.cometbft.double_signs import DoubleSign
from jurat_node.log.engines.cometbft.messages import ACCEPT, REJECT, Message, Response
from jurat_node.log.engines.interface import Log, Proposals
from jurat_protocol.chain.block import (
    MAX_BLOCK_BYTES,
    MAX_BLOCK_RECORDS,
    NS_PER_SECOND,
    fits_in_block,
)

# CometBFT counts a tag and a length for each record against `max_tx_bytes`, and panics beyond it.
MAX_FRAMING_BYTES = 5 * MAX_BLOCK_RECORDS
MAX_TIME_NS = 2**63 - 1
UNSUPPORTED = 1


class BadRequest(Exception):
    """The other end is not a CometBFT in step with this log. It costs them the connection."""


class Application:
    def __init__(
        self,
        log: Log,
        proposals: Proposals,
        on_commit: Callable[[], None],
        on_double_sign: Callable[[DoubleSign], None] = lambda _: None,
        get_retain_height: Callable[[], int] = lambda: 0,
        first_height: int = 1,
    ) -> None:
        self._log = log
        self._first_height = first_height
        self._proposals = proposals
        self._on_commit = on_commit
        self._on_double_sign = on_double_sign
        self._get_retain_height = get_retain_height
        self._executed_height: int | None = None

    def answer(self, request: Message) -> Message:
        match kind := request.WhichOneof("kind"):
            case "info":
                return self._info()
            case "init_chain":
                return self._init_chain(request.init_chain)
            case "prepare_proposal":
                return self._prepare_proposal(request.prepare_proposal)
            case "process_proposal":
                return self._process_proposal(request.process_proposal)
            case "finalize_block":
                return self._finalize_block(request.finalize_block)
            case "commit":
                return self._commit()
            case "echo":
                return Response(echo=request.echo)
            case "flush" | "list_snapshots" | "load_snapshot_chunk":
                return Response(**{kind: {}})  # Any peer can make CometBFT ask for snapshots.
            case "query" | "check_tx":
                return Response(**{kind: {"code": UNSUPPORTED}})
        raise BadRequest("the request is of an unknown kind")

    def _info(self) -> Message:
        """CometBFT replays to us whatever it has decided beyond this height, or all after 0."""
        head = self._log.head
        height = head.height if head.height >= self._first_height else 0
        return Response(info={"last_block_height": height, "last_block_app_hash": head.state_hash})

    def _init_chain(self, request: Message) -> Message:
        parent = self._log.head_at(self._first_height - 1)
        if (request.chain_id, _time_ns(request.time)) != (self._log.chain_id, parent.time_ns):
            raise BadRequest("its genesis is of another network")
        return Response(init_chain={"app_hash": parent.state_hash})

    def _prepare_proposal(self, request: Message) -> Message:
        max_bytes = min(MAX_BLOCK_BYTES, max(0, request.max_tx_bytes - MAX_FRAMING_BYTES))
        return Response(prepare_proposal={"txs": self._proposals.propose(max_bytes)})

    def _process_proposal(self, request: Message) -> Message:
        is_good = fits_in_block(request.txs) and self._proposals.is_acceptable(tuple(request.txs))
        return Response(process_proposal={"code": ACCEPT if is_good else REJECT})

    def _finalize_block(self, request: Message) -> Message:
        head, time_ns = self._log.head, _time_ns(request.time)
        if request.height != head.height + 1:
            raise BadRequest(f"block {request.height} does not follow block {head.height}")
        if not (head.time_ns <= time_ns <= MAX_TIME_NS and fits_in_block(request.txs)):
            raise BadRequest(f"block {request.height} has an impossible time or size")
        state_hash = self._log.execute(time_ns, tuple(request.txs))
        self._executed_height = request.height
        for offence in request.misbehavior:
            self._on_double_sign(DoubleSign(offence.validator.address, offence.height))
        # CometBFT wants a result for each record. Ours are receipts, under the state hash.
        results: list[Message] = [{}] * len(request.txs)
        updates = [
            {"pub_key": {"ed25519": public_key}, "power": power}
            for public_key, power in self._log.get_validator_updates()
        ]
        finalized = {"tx_results": results, "validator_updates": updates, "app_hash": state_hash}
        return Response(finalize_block=finalized)

    def _commit(self) -> Message:
        if self._executed_height != self._log.head.height + 1:
            raise BadRequest("there is no executed block to commit")
        self._log.commit()
        self._on_commit()
        return Response(commit={"retain_height": self._get_retain_height()})


def _time_ns(time: Message) -> int:
    return int(time.seconds * NS_PER_SECOND + time.nanos)
