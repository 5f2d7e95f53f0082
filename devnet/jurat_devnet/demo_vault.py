"""The demo's first and last acts on a backed devnet: tokens go in, and the winner's come out."""

from collections.abc import Callable, Sequence

import msgspec

from jurat_devnet.devnet import Devnet
from jurat_devnet.layout import AccountEntry
from jurat_devnet.waiting import DevnetError, wait_for
from jurat_node.rpc.methods.vault import vault_get, vault_withdrawal_proof
from jurat_node.views.vault import LeafStage
from jurat_node.wallet.keystore import Keystore
from jurat_protocol.signatures import Key
from jurat_protocol.values import SECOND, Amount, show_amount, show_period
from jurat_protocol.vault.withdrawals import Withdraw, WithdrawalMade


class VaultResult(msgspec.Struct, frozen=True):
    deposited: Amount
    withdrawn: Amount
    held: Amount
    """By the contract."""
    supply: Amount


class VaultActs:
    def __init__(self, devnet: Devnet, say: Callable[[str], None]) -> None:
        self._devnet, self._say = devnet, say
        self._anvil, self._vault = devnet.chain.anvil, devnet.chain.vault

    def deposit(self, accounts: Sequence[AccountEntry], amount: Amount) -> None:
        for account in accounts:
            last = self._vault.deposit(self._read_key(account), account.address, amount)
            self._say(f"{account.name} locks {show_amount(amount)} test tokens in the vault.")
        self._anvil.finalize()
        self._devnet.await_minting(last.number + 1)
        self._say("The chain finalizes, and the validators' reports mint as many credits.")

    def withdraw(self, account: AccountEntry, amount: Amount) -> VaultResult:
        vault, client = self._vault, self._devnet.get_client(account.node)
        events = self._devnet.send(account.name, Withdraw(account.address, amount)).events
        number = next(e.fields["number"] for e in events if e.kind == WithdrawalMade.kind)
        self._say(f"{account.name} withdraws stake and winnings, {show_amount(amount)} credits.")

        def get_stage() -> LeafStage:
            return client.call(vault_withdrawal_proof, number).withdrawal.stage

        wait_for("its root to be posted", lambda: get_stage() is LeafStage.POSTED)
        delay = show_period(vault.terms.delay_seconds * SECOND)
        self._say(f"The validators sign a root and post it. The chain's clock is moved on {delay}.")
        self._anvil.advance(vault.terms.delay_seconds)
        wait_for("the delay to pass", lambda: get_stage() is LeafStage.READY)
        before = vault.token.get_balance(account.address)
        path = client.call(vault_withdrawal_proof, number).proof.path
        vault.claim(self._read_key(account), number, account.address, amount, path)
        paid = (vault.token.get_balance(account.address) - before) // vault.scale
        if paid != amount:
            raise DevnetError(f"The vault paid {show_amount(paid)} for {show_amount(amount)}.")
        self._say(f"{account.name} claims, and is paid {show_amount(paid)} tokens.")
        return self._count()

    def _count(self) -> VaultResult:
        books = self._devnet.get_client().call(vault_get)
        held = self._vault.token.get_balance(books.terms.address) // self._vault.scale
        self._say(
            f"The vault holds {show_amount(held)} tokens, for {show_amount(books.supply)} credits."
        )
        return VaultResult(books.deposited, books.withdrawn, held, books.supply)

    def _read_key(self, account: AccountEntry) -> Key:
        return Keystore(self._devnet.get_home(account.node)).read_key(account.name)
