"""The bar on the votes of a restored validator, which has forgotten what it signed last.

CometBFT signs nothing up to the position in its record of the last vote, so the bar is such a
record, set beyond all that may have been signed. If the others cannot get past it without this
validator, the votes that they hold show what it did sign, and the bar comes down to just there.
"""

import logging
from collections.abc import Sequence
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import msgspec
import trio

from jurat_node.log.engines.cometbft.rpc import CometRpc, RpcUnavailable
from jurat_node.log.engines.cometbft.rpc_json import Round
from jurat_node.log.engines.interface import Log
from jurat_node.system.files import write_json
from jurat_protocol.chain.block import Validator

LAST_VOTE_FILE = "data/priv_validator_state.json"
SETTLING_S = 5.0
"""A round that stays the same for this long has brought us every vote that the others hold."""
NEAR_BLOCKS = 20

logger = logging.getLogger(__name__)


class Step(IntEnum):
    NONE = 0
    PROPOSE = 1
    PREVOTE = 2
    PRECOMMIT = 3


class Position(NamedTuple):
    height: int
    round: int = 0
    step: Step = Step.NONE


class _LastVote(msgspec.Struct):
    height: int
    round: int
    step: Step
    signature: str = ""


def read_bar(home: Path) -> Position | None:
    """None once the validator has signed. A record that is unreadable is CometBFT's to refuse."""
    try:
        content = (home / LAST_VOTE_FILE).read_bytes()
        last = msgspec.json.decode(content, type=_LastVote, strict=False)
    except (OSError, msgspec.DecodeError):
        return None
    is_bar = last.height > 0 and not last.signature
    return Position(last.height, last.round, last.step) if is_bar else None


def is_far_below_bar(home: Path, log: Log) -> bool:
    bar = read_bar(home)
    return bar is not None and log.head.height + NEAR_BLOCKS < bar.height


def write_bar(home: Path, bar: Position) -> None:
    write_json(home / LAST_VOTE_FILE, _as_last_vote(bar))


def lower_bar(home: Path, bar: Position) -> None:
    """CometBFT must be stopped: it reads the record only as it starts."""
    if read_bar(home):
        write_bar(home, bar)
        logger.warning("block %d needs this validator, so it votes again from there", bar.height)


def explain_lowering(home: Path, bar: Position) -> str:
    record = msgspec.json.encode(_as_last_vote(bar)).decode()
    return (
        f"block {bar.height} needs this validator, whose votes are barred: stop CometBFT, write "
        f"{record} to {home / LAST_VOTE_FILE}, and start it again"
    )


async def wait_until_in_the_way(home: Path, rpc: CometRpc, log: Log, own: bytes) -> Position:
    """Returns where the bar can safely go, if the network ever halts because of it."""
    before = None
    while True:
        await trio.sleep(SETTLING_S)
        if (bar := read_bar(home)) is None:
            continue
        try:
            now = await rpc.current_round()
        except RpcUnavailable:
            now = None
        if now and now == before:
            lower = find_last_signed(now, log.validators_at(now.height), own)
            if lower and lower < bar:
                return lower
        before = now


def find_last_signed(stuck: Round, validators: Sequence[Validator], own: bytes) -> Position | None:
    """Where the validator with the address `own` left off, if the others can vouch for that.

    Prevotes show who is at this height now: a node that catches up is sent only precommits.
    """
    total = sum(each.power for each in validators)
    ours = sum(each.power for each in validators if each.address == own)
    unheard = sum(each.power for each in stuck.list_unheard(validators) if each.address != own)
    # Up to a third cannot fork the log whatever it has forgotten. More than that needs every
    # witness, and more than two thirds could have made a block with none.
    has_witnesses = 3 * unheard < total if 3 * ours <= total else not unheard
    if not has_witnesses or not 0 < 3 * ours <= 2 * total:
        return None
    if stuck.has_precommit(own):
        return Position(stuck.height, stuck.number, Step.PRECOMMIT)
    step = Step.PREVOTE if stuck.has_prevote(own) else Step.PROPOSE
    return Position(stuck.height, stuck.number, step)


def _as_last_vote(bar: Position) -> dict[str, object]:
    return {"height": str(bar.height), "round": bar.round, "step": bar.step}
