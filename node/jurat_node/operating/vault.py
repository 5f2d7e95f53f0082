"""What anyone with gas can do: bring the vault what the network signed, and claim from it."""

from dataclasses import dataclass
from pathlib import Path

from jurat_node.client import Client
from jurat_node.rpc.methods.vault import vault_get, vault_withdrawal_proof
from jurat_node.system.errors import NodeError
from jurat_node.vault.errands import find_errand
from jurat_node.vault.following import read_latest
from jurat_node.vault.vault import Vault
from jurat_node.views.pages import View
from jurat_node.views.vault import LeafStage, WithdrawalProofView
from jurat_protocol.signatures import Key
from jurat_protocol.values import SECOND, Address, Amount, Count, Period


class Claimed(View, frozen=True):
    number: Count
    destination: Address
    amount: Amount
    paid: Amount
    stage: LeafStage
    wait: Period = 0
    """What is left of the vault's delay. It may also lack some blocks."""


@dataclass(frozen=True)
class Courier:
    """Carries what a node knows to the vault, and pays the gas with `key`."""

    client: Client
    vault: Vault
    key: Key
    journal_file: Path

    def relay(self, with_handover: bool = True) -> str | None:
        """Does the next errand if there is one, and says what that was."""
        known, block = self.client.call(vault_get), self.vault.endpoint.get_block("latest")
        handover = known.handover if known.is_handover_signed and with_handover else None
        status = self.vault.get_status(block)
        if errand := find_errand(status, block, known.custody, known.checkpoint, handover):
            errand.run(self.vault, self.key)
        return errand.what if errand else None

    def claim(self, number: Count) -> Claimed:
        """Takes a withdrawal as far as it can go now. It is safe to call again."""
        found = self.client.call(vault_withdrawal_proof, number)
        made, leaf = found.withdrawal, found.proof.leaf
        stage, wait = LeafStage.PAID, 0
        if self.vault.get_paid(leaf) < made.amount:
            stage, wait = self._advance(number)
        paid = self.vault.get_paid(leaf)
        stage = LeafStage.PAID if paid == made.amount else stage
        return Claimed(number, made.destination, made.amount, paid, stage, wait)

    def _advance(self, number: Count) -> tuple[LeafStage, Period]:
        status = self.vault.get_status()
        if status.is_frozen:
            return LeafStage.FROZEN, 0
        if status.size <= number:
            signed = self.client.call(vault_get).checkpoint
            if signed is None or signed.size <= number or not self.relay(with_handover=False):
                return LeafStage.SIGNING, 0
        found, block = self._find_proof(number), self.vault.endpoint.get_block("latest")
        due = self.vault.get_due(found.proof.root, block)
        if not due.has_passed(block):
            return LeafStage.POSTED, max(due.time - block.timestamp, 0) * SECOND
        if status.allowance:
            made = found.withdrawal
            self.vault.claim(self.key, number, made.destination, made.amount, found.proof.path)
        return LeafStage.READY, 0

    def _find_proof(self, number: Count) -> WithdrawalProofView:
        """Under the earliest root that covers it, whose delay ends first."""
        size = self.client.call(vault_get).size
        for posting in read_latest(self.vault, self.journal_file).postings:
            if number < posting.size <= size:
                found = self.client.call(vault_withdrawal_proof, number, posting.size)
                if found.proof.root == posting.root:
                    return found
        raise NodeError(
            "The vault's roots are not in this node's log. Either the node is behind, or they are "
            "forged: see `jurat status`."
        )
