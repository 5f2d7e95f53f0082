"""Checks of the making of blocks: why none comes, and who has signed twice."""

import trio

from jurat_node.home.launch import runs_cometbft
from jurat_node.home.move import get_first_validators
from jurat_node.log.engines.block_clock import PROBATION_S
from jurat_node.log.engines.cometbft import double_signs
from jurat_node.log.engines.cometbft.bar import read_bar
from jurat_node.log.engines.cometbft.double_signs import name_validator, read_double_signs
from jurat_node.log.engines.cometbft.rpc import RpcUnavailable, open_rpc
from jurat_node.log.engines.cometbft.rpc_json import Round
from jurat_node.log.engines.keys import validator_of
from jurat_node.log.progress import MAX_BLOCKS_IN_FLIGHT, Sync
from jurat_node.operating.doctor.patient import Concern, Patient
from jurat_node.system.errors import NodeError
from jurat_protocol.governance.validators import get_signers


def check_is_sealing(patient: Patient) -> None:
    """A sealer waits for nobody, so only doubt about its clock can stall it."""
    if (status := patient.get_status()) and status.sync is Sync.STALLED:
        raise NodeError(
            f"This machine's clock has jumped ahead, so nothing is sealed after block "
            f"{status.height}. Set it back, or if it is right, restart the node. A jump of up to "
            f"a week is believed after {PROBATION_S}s."
        )


def check_is_voting(patient: Patient) -> None:
    status, bar = patient.get_status(), read_bar(patient.home.engine)
    is_stalled = status and status.sync is Sync.STALLED
    if status and is_stalled and status.known_height > status.height + MAX_BLOCKS_IN_FLIGHT:
        raise NodeError(
            f"The network is at block {status.known_height}, and no validator gives this one "
            f"block {status.height + 1}. If those in cometbft.peers run and can be reached, they "
            "have pruned it. Name one that keeps every block, or copy the stores of one that is "
            "stopped: see `A validator that is too far behind` in the manual."
        )
    if bar:
        barred = (
            f"Since its restore, this validator is barred from voting before block {bar.height}."
        )
        if status and is_stalled:
            raise NodeError(
                f"{barred} The network is halted at block {status.height}. The bar comes down "
                "once enough of the other validators are connected and waiting. If they are, "
                "see `Signing again` in the manual."
            )
        raise Concern(f"{barred} It votes earlier if the others cannot get there without it.")
    if is_stalled:
        stuck = trio.run(_ask_for_round, patient.config.cometbft.rpc)
        raise NodeError(
            f"Block {stuck.height} lacks votes: {len(stuck.prevoters)} validators have voted, and "
            f"{_describe_unheard(patient, stuck)}. A validator that is down, cut off or just "
            "restored casts none: run `jurat doctor` there."
        )


def check_signatures(patient: Patient) -> str:
    home = patient.home
    found = read_double_signs(home.engine)
    if not found:
        if runs_cometbft(home, patient.genesis, patient.config):
            return "No validator is known to have signed twice."
        return "Only a CometBFT validator learns who has signed twice."
    last_heights = dict(sorted(found))
    listed = ", ".join(
        f"{name_validator(address, get_first_validators(home, patient.genesis))} at height {height}"
        for address, height in last_heights.items()
    )
    afterwards = f"Then delete {home.engine / double_signs.FILE}."
    if validator_of(home.get_validator_key()).address in last_heights:
        raise NodeError(
            f"Signed twice: {listed}. This node's own key runs on two machines, or is stolen: "
            f"stop the copy, or have the key replaced. {afterwards}"
        )
    raise Concern(
        f"Signed twice: {listed}. Such a key runs on two machines, or is stolen: tell its "
        f"operator, or vote it out. {afterwards}"
    )


def _describe_unheard(patient: Patient, stuck: Round) -> str:
    members = get_first_validators(patient.home, patient.genesis)
    unheard = stuck.list_unheard(get_signers(members))
    names = ", ".join(name_validator(each.address, members) for each in unheard)
    return f"none has come from {names}" if names else "every founder is among them"


async def _ask_for_round(rpc_address: str) -> Round:
    async with open_rpc(rpc_address) as rpc:
        try:
            return await rpc.current_round()
        except RpcUnavailable as reason:
            raise NodeError(f"No block comes, and CometBFT gives {reason}.") from None
