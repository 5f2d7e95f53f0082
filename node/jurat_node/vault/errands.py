"""What the network has signed and the vault has yet to hear. Anyone with gas can bring it."""

from collections.abc import Callable
from dataclasses import dataclass

from jurat_node.vault.endpoint import Block
from jurat_node.vault.vault import Status, Vault
from jurat_protocol.signatures import Key
from jurat_protocol.vault.checkpoints import Checkpoint
from jurat_protocol.vault.handovers import VaultHandover
from jurat_protocol.vault.messages import hash_signers
from jurat_protocol.vault.signers import SignerSet


@dataclass(frozen=True)
class Errand:
    what: str
    run: Callable[[Vault, Key], object]


def find_errand(
    status: Status,
    block: Block,
    custody: SignerSet,
    checkpoint: Checkpoint | None,
    handover: VaultHandover | None,
) -> Errand | None:
    """The checkpoint goes first, since its signatures die with the era."""
    signers = custody.signers
    if status.is_frozen or status.era != custody.era:
        return None
    if checkpoint and checkpoint.size > status.size:
        root, size, signatures = checkpoint.root, checkpoint.size, checkpoint.signatures
        return Errand(
            f"the root of size {size}",
            lambda vault, key: vault.post(key, root, size, signers, signatures),
        )
    if handover is None:
        return None
    successors, slots = handover.successors, handover.signatures
    if not any(status.next_signers):
        return Errand(
            "the announcement of a handover",
            lambda vault, key: vault.announce(key, successors, signers, slots),
        )
    if status.next_signers == hash_signers(successors) and status.handover.has_passed(block):
        return Errand("a handover", lambda vault, key: vault.hand_over(key, successors))
    return None
