"""Checkpoints: the tree's root and size, signed for the vault.

One is open at a time, and only if the tree has outgrown the last. No timer is involved, so a
network with nothing to send out signs nothing.
"""

from msgspec.structs import replace

from jurat_protocol.errors import WrongPhase
from jurat_protocol.events import Event
from jurat_protocol.kinds import Act, Admission, Payload, rule
from jurat_protocol.state import State, Table
from jurat_protocol.values import Count, Hash, Row
from jurat_protocol.vault.messages import digest_checkpoint
from jurat_protocol.vault.outbox import get_frontier, store_leaf
from jurat_protocol.vault.signers import (
    Signature,
    Slots,
    fill_slot,
    get_custody,
    is_complete,
    make_slots,
)
from jurat_protocol.vault.terms import find_terms, get_domain


class SignCheckpoint(Payload, frozen=True):
    """Sign the open checkpoint with a bridge key. A validator's node does this by itself."""

    kind = "vault.checkpoint"
    admission = Admission.SIGNER
    era: Count
    size: Count
    signature: Signature


class Checkpoint(Row, frozen=True):
    era: Count
    root: Hash
    size: Count
    signatures: Slots


class CheckpointSigned(Event, frozen=True):
    """A checkpoint has enough signatures, and anyone can post it to the vault."""

    kind = "vault.signed"
    era: Count
    root: Hash
    size: Count


_CHECKPOINTS = Table("vault_checkpoint", Checkpoint)
_OPEN, _SIGNED = b"open", b"signed"


def get_open_checkpoint(state: State) -> Checkpoint | None:
    return _CHECKPOINTS.get(state, _OPEN)


def get_signed_checkpoint(state: State) -> Checkpoint | None:
    """The latest of this era."""
    return _CHECKPOINTS.get(state, _SIGNED)


def hash_checkpoint(state: State, checkpoint: Checkpoint) -> Hash:
    return digest_checkpoint(get_domain(state), checkpoint.era, checkpoint.root, checkpoint.size)


def send_out(state: State, leaf: Hash) -> None:
    store_leaf(state, leaf)
    _open_if_needed(state)


def sign_afresh(state: State) -> None:
    """A new era voids all signatures, and an unfreezing all roots. One checkpoint mends both."""
    _CHECKPOINTS.delete(state, _OPEN)
    _CHECKPOINTS.delete(state, _SIGNED)
    _open_if_needed(state)


@rule(SignCheckpoint)
def process_signature(state: State, act: Act, signing: SignCheckpoint) -> None:
    find_terms(state)
    current = get_open_checkpoint(state)
    if current is None or (current.era, current.size) != (signing.era, signing.size):
        raise WrongPhase(f"No checkpoint of size {signing.size} in era {signing.era} is open.")
    signed = hash_checkpoint(state, current)
    slots = fill_slot(state, current.signatures, act.author, signed, signing.signature)
    if not is_complete(state, slots):
        _CHECKPOINTS.put(state, _OPEN, replace(current, signatures=slots))
        return
    _CHECKPOINTS.delete(state, _OPEN)
    _CHECKPOINTS.put(state, _SIGNED, replace(current, signatures=slots))
    state.emit(CheckpointSigned(current.era, current.root, current.size))
    _open_if_needed(state)


def _open_if_needed(state: State) -> None:
    # An open one never moves on to a later size, or a stream of leaves would outrun its signers.
    frontier, last = get_frontier(state), get_signed_checkpoint(state)
    if get_open_checkpoint(state) is None and frontier.size > (last.size if last else 0):
        era, slots = get_custody(state).era, make_slots(state)
        _CHECKPOINTS.put(state, _OPEN, Checkpoint(era, frontier.root, frontier.size, slots))
