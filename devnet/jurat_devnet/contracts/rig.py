"""A vault on anvil with no network behind it: whoever holds the rig holds all of its keys."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from jurat_devnet.anvil import Anvil
from jurat_devnet.contracts import load_test_token
from jurat_node.vault.abi import Contract
from jurat_node.vault.contracts.build import load_vault
from jurat_node.vault.endpoint import Receipt
from jurat_node.vault.vault import Status
from jurat_protocol.signatures import Key
from jurat_protocol.values import CREDIT, Address, Hash, digest
from jurat_protocol.vault import messages
from jurat_protocol.vault.messages import VaultSigner
from jurat_protocol.vault.tree import Frontier, append_leaf, compute_path

NETWORK = digest("rig")


class Limits(NamedTuple):
    cap: int = 1_000_000 * CREDIT
    min_deposit: int = CREDIT
    daily_limit: int = 10_000 * CREDIT
    delay_seconds: int = 3_600
    delay_blocks: int = 5


class Withdrawal(NamedTuple):
    number: int
    to: Address
    amount: int


def make_key(name: str, number: int = 0) -> Key:
    return Key(digest("rig", name, number))


class Keyring:
    """A set of signers with their private keys."""

    def __init__(self, name: str, powers: Sequence[int]) -> None:
        keys = [make_key(name, number) for number in range(len(powers))]
        self.keys = sorted(keys, key=lambda key: key.address)
        self.pairs = [(key.address, power) for key, power in zip(self.keys, powers, strict=True)]
        self.signers = [VaultSigner(*pair) for pair in self.pairs]

    def sign(self, hashed: Hash, by: Collection[int] | None = None) -> list[bytes]:
        """A slot for each, filled by all or by those at the places given."""
        return [
            key.sign_hash(hashed) if by is None or place in by else b""
            for place, key in enumerate(self.keys)
        ]


class Rig:
    def __init__(
        self, anvil: Anvil, signers: Keyring, limits: Limits | None = None, decimals: int = 6
    ) -> None:
        self.anvil, self.signers, self.limits = anvil, signers, limits or Limits()
        self.cold, self.user = Keyring("cold", [1, 1, 1, 1]), make_key("user")
        self.era, self.frontier = 0, Frontier()
        self._subtrees: dict[tuple[int, int], Hash] = {}
        anvil.fund(self.user.address)
        token, vault = load_test_token(), load_vault()
        self.token = self.deploy(token.abi, token.creation, decimals)
        terms = (NETWORK, self.token.address, *self.limits)
        self.vault = self.deploy(vault.abi, vault.creation, terms, signers.pairs, self.cold.pairs)
        chain_id = anvil.endpoint.get_chain_id()
        self.domain = messages.hash_domain(chain_id, self.vault.address, NETWORK)
        self.token.send(self.user, "mint", self.user.address, 2**200)
        self.token.send(self.user, "approve", self.vault.address, 2**200)

    @property
    def status(self) -> Status:
        return Status(*self.vault.call("status"))

    def deploy(self, abi: list[dict[str, Any]], code: bytes, *arguments: object) -> Contract:
        return Contract.deploy(self.anvil.endpoint, self.user, abi, code, *arguments)

    def send(self, name: str, *arguments: object) -> Receipt:
        return self.vault.send(self.user, name, *arguments)

    def deposit(self, amount: int) -> Receipt:
        return self.send("deposit", self.user.address, amount)

    def append(self, leaf: Hash) -> int:
        self.frontier, completed = append_leaf(self.frontier, leaf)
        self._subtrees |= completed
        return self.frontier.size - 1

    def withdraw(self, to: Address, amount: int) -> Withdrawal:
        withdrawal = Withdrawal(self.frontier.size, to, amount)
        self.append(messages.hash_withdrawal(*withdrawal))
        return withdrawal

    def get_path(self, index: int, size: int | None = None) -> tuple[Hash, ...]:
        return compute_path(lambda *at: self._subtrees[at], index, size or self.frontier.size)

    def post(self, by: Collection[int] | None = None) -> Receipt:
        return self.send("post", *self.sign_root(self.frontier.root, self.frontier.size, by))

    def sign_root(self, root: Hash, size: int, by: Collection[int] | None = None) -> list[Any]:
        """The arguments of `post`."""
        hashed = messages.digest_checkpoint(self.domain, self.era, root, size)
        return [root, size, self.signers.pairs, self.signers.sign(hashed, by)]

    def wait_out_delay(self) -> None:
        self.anvil.advance(self.limits.delay_seconds)
        self.anvil.mine(self.limits.delay_blocks)

    def claim(self, withdrawal: Withdrawal, size: int | None = None) -> Receipt:
        return self.send("claim", *withdrawal, self.get_path(withdrawal.number, size))

    def announce(self, successors: Keyring, by: Collection[int] | None = None) -> Receipt:
        hashed = messages.digest_handover(self.domain, self.era, successors.signers)
        signatures = self.signers.sign(hashed, by)
        return self.send("announce", successors.pairs, self.signers.pairs, signatures)

    def hand_over(self, successors: Keyring) -> Receipt:
        receipt = self.send("handOver", successors.pairs)
        self.era, self.signers = self.era + 1, successors
        return receipt

    def freeze(self, place: int = 0) -> Receipt:
        signature = self.signers.sign(messages.digest_freeze(self.domain, self.era))[place]
        return self.send("freeze", self.signers.pairs, place, signature)

    def unfreeze(
        self, successors: Keyring, pardon: bool = True, by: Collection[int] | None = None
    ) -> Receipt:
        hashed = messages.digest_unfreeze(self.domain, self.era, successors.signers, pardon)
        signatures = self.cold.sign(hashed, by)
        receipt = self.send("unfreeze", successors.pairs, pardon, self.cold.pairs, signatures)
        self.era, self.signers = self.era + 1, successors
        return receipt
