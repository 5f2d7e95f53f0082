"""What a bridge key has to sign.

This is no source of duties, which nodes do blindly: a node signs only while the vault looks sound.
"""

from jurat_protocol.signatures import Key
from jurat_protocol.state import State
from jurat_protocol.vault.checkpoints import SignCheckpoint, get_open_checkpoint, hash_checkpoint
from jurat_protocol.vault.handovers import SignHandover, get_handover, hash_handover
from jurat_protocol.vault.signers import is_complete, is_slot_empty


def list_signatures_owed(state: State, key: Key) -> list[SignCheckpoint | SignHandover]:
    owed: list[SignCheckpoint | SignHandover] = []
    checkpoint, handover = get_open_checkpoint(state), get_handover(state)
    if checkpoint and is_slot_empty(state, checkpoint.signatures, key.address):
        signature = key.sign_hash(hash_checkpoint(state, checkpoint))
        owed.append(SignCheckpoint(checkpoint.era, checkpoint.size, signature))
    if (
        handover
        and is_slot_empty(state, handover.signatures, key.address)
        and not is_complete(state, handover.signatures)
    ):
        owed.append(SignHandover(handover.era, key.sign_hash(hash_handover(state, handover))))
    return owed
