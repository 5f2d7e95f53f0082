"""The other chain of a backed devnet: anvil, a test token, the vault and the first deposits."""

from collections.abc import Sequence
from pathlib import Path
from urllib.parse import urlsplit

from jurat_devnet.anvil import Anvil
from jurat_devnet.contracts import load_test_token
from jurat_devnet.layout import BALANCE, AccountEntry, Layout
from jurat_devnet.service import stop_services
from jurat_devnet.vault_plan import DECIMALS, DEPLOYER, VaultEntry
from jurat_node.home import read_genesis
from jurat_node.vault.abi import Contract
from jurat_node.vault.contracts.build import load_vault
from jurat_node.vault.vault import Vault
from jurat_protocol.values import Address, Amount

BLOCK_TIME_S = 1


class Chain:
    def __init__(self, directory: Path, layout: Layout, entry: VaultEntry) -> None:
        self.anvil = Anvil(directory, urlsplit(entry.endpoint).port or 0)
        self.vault = Vault(self.anvil.endpoint, read_genesis(directory / "genesis.json"))
        self._accounts = layout.accounts
        self._state_file = directory / "anvil.json"

    def start(self) -> None:
        """Each step is skipped if an earlier start has done it."""
        if self.anvil.service.find():
            return
        pace = f"--block-time={BLOCK_TIME_S}", "--mixed-mining"
        self.anvil.start(*pace, f"--state={self._state_file}")
        if not self.anvil.endpoint.get_code(self.vault.terms.address):
            self._deploy()
        self._deposit(self._accounts[self.vault.get_status().deposits :])
        self.anvil.finalize()  # The saved state has only the last block's storage.

    def stop(self) -> None:
        stop_services([self.anvil.service])

    def get_token(self) -> Contract:
        return Contract(self.anvil.endpoint, load_test_token().abi, self.vault.terms.token)

    def give(self, holder: Address, tokens: Amount) -> None:
        """Gas money, and tokens that are not deposited."""
        self.anvil.fund(holder)
        self.get_token().send(DEPLOYER, "mint", holder, tokens * self.vault.scale)

    def _deploy(self) -> None:
        endpoint, token, vault = self.anvil.endpoint, load_test_token(), load_vault()
        for address in (DEPLOYER.address, *self.vault.terms.signers):
            self.anvil.fund(address)
        if not endpoint.get_code(self.vault.terms.token):
            Contract.deploy(endpoint, DEPLOYER, token.abi, token.creation, DECIMALS)
        self.vault.deploy(DEPLOYER, vault.creation)

    def _deposit(self, accounts: Sequence[AccountEntry]) -> None:
        if total := sum(each.balance for each in accounts):
            self.give(DEPLOYER.address, total)
            self.vault.token.allow(DEPLOYER, self.vault.terms.address, total * self.vault.scale)
        for account in accounts:
            self.give(account.address, BALANCE)
            self.vault.contract.send(DEPLOYER, "deposit", account.address, account.balance)
