"""Holds what the node saw of the vault against the network's own state."""

from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto

from jurat_node.vault.following import Journal, Point, Posting
from jurat_protocol.signatures import BadSignature, recover_hash_signer
from jurat_protocol.state import State
from jurat_protocol.values import Count, Hash
from jurat_protocol.vault.books import get_deposited, get_withdrawn
from jurat_protocol.vault.deposits import count_deposits
from jurat_protocol.vault.handovers import get_handover
from jurat_protocol.vault.messages import digest_checkpoint, digest_handover
from jurat_protocol.vault.outbox import get_frontier, get_root_at
from jurat_protocol.vault.signers import Slots, get_custody, get_signers_of, is_quorum
from jurat_protocol.vault.terms import get_domain


class Proof(Enum):
    INVENTED = auto()
    """No quorum signed it, so the vault cannot have taken it: the endpoint made it up."""
    SIGNED = auto()
    """A quorum signed it, and this node's log does not have it yet."""
    CONTRADICTED = auto()
    """A quorum signed it, and the log has something else in its place."""


@dataclass(frozen=True)
class Forgery:
    what: str
    proof: Proof


def measure_owed(state: State, final: Point) -> int:
    """What the vault must hold. What it paid beyond the network's withdrawals was stolen."""
    minted = count_deposits(state)
    waiting = sum(each.amount for each in final.journal.deposits if each.number >= minted)
    deposited = max(get_deposited(state) + waiting, final.status.deposited)
    return deposited - min(final.status.paid, get_withdrawn(state))


def is_ours(state: State, posting: Posting) -> bool:
    has_size = 0 < posting.size <= get_frontier(state).size
    return has_size and get_root_at(state, posting.size) == posting.root


def find_forgery(state: State, journal: Journal) -> Forgery | None:
    """A root or a pending handover that the log never made, in an era that the log knows."""
    custody, domain = get_custody(state), get_domain(state)
    for posting in journal.postings:
        if posting.era <= custody.era and not is_ours(state, posting):
            signed = digest_checkpoint(domain, posting.era, posting.root, posting.size)
            is_taken = posting.size <= get_frontier(state).size
            proof = _weigh(state, posting.era, signed, posting.signatures, is_taken)
            return Forgery(f"the root 0x{posting.root.hex()} of size {posting.size}", proof)
    announced, asked = journal.announcement, get_handover(state)
    if announced is None or announced.era != custody.era:
        return None
    if asked and asked.successors == announced.successors:
        return None
    signed = digest_handover(domain, announced.era, announced.successors)
    proof = _weigh(state, announced.era, signed, announced.signatures, asked is not None)
    return Forgery(f"a handover from era {announced.era}", proof)


def has_foreign_signers(state: State, journal: Journal) -> bool:
    """Whether the vault obeys keys that neither the log nor the cold keys named."""
    custody, asked = get_custody(state), get_handover(state)
    match journal.eras[custody.era : custody.era + 2]:
        case [present, *_] if present.signers != custody.signers:
            return True
        case [_, following] if not following.is_unfreezing:
            return asked is None or asked.successors != following.signers
    return False


def _weigh(state: State, era: Count, signed: Hash, slots: Slots, is_taken: bool) -> Proof:
    keys = set()
    for signature in filter(None, slots):
        with suppress(BadSignature):
            keys.add(recover_hash_signer(signed, signature))
    if not is_quorum(get_signers_of(state, era) or (), keys):
        return Proof.INVENTED
    return Proof.CONTRADICTED if is_taken else Proof.SIGNED
