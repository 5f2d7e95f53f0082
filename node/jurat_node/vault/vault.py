"""The vault that a genesis names: checking it, reading it, and all that can be sent to it."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from jurat_node.system.errors import NodeError
from jurat_node.vault.abi import Contract, Emitted
from jurat_node.vault.contracts import CODE_HASH, REFUSALS, VAULT_ABI, is_vault_creation
from jurat_node.vault.endpoint import At, Block, Endpoint, Receipt, Reverted, predict_address
from jurat_node.vault.token import Token
from jurat_protocol.genesis import Genesis, compute_network_id, get_vault_signers
from jurat_protocol.signatures import Key
from jurat_protocol.values import Address, Amount, Count, Hash, keccak256, show_address, show_amount
from jurat_protocol.vault.books import Deposit
from jurat_protocol.vault.messages import VaultSigner, digest_freeze, hash_domain, hash_signers
from jurat_protocol.vault.signers import SignerSet, Slots
from jurat_protocol.vault.terms import Backing, NotBacked

CREDIT_DECIMALS = 6


class WrongVault(NodeError):
    """The endpoint shows no vault where genesis names one, or another than it describes."""


class Due(NamedTuple):
    """The end of a delay, in the chain's seconds and blocks. Zeros if there is none."""

    time: int
    height: int

    def has_passed(self, at: Block) -> bool:
        return 0 < self.time <= at.timestamp and self.height <= at.number


class Status(NamedTuple):
    era: Count
    signers: Hash
    next_signers: Hash
    handover: Due
    frozen_by: Address
    size: Count
    deposits: Count
    inbox: Hash
    deposited: int
    paid: int
    held: int
    allowance: Amount

    @property
    def is_frozen(self) -> bool:
        return any(self.frozen_by)


class Vault:
    def __init__(self, endpoint: Endpoint, genesis: Genesis) -> None:
        self.endpoint, self.terms = endpoint, find_backing(genesis)
        self.contract = Contract(endpoint, VAULT_ABI, self.terms.address)
        self.token = Token(endpoint, self.terms.token)
        self.scale: int = 10 ** (self.terms.decimals - CREDIT_DECIMALS)
        self.network = compute_network_id(genesis)
        self._first_signers = get_vault_signers(genesis)
        self.domain = hash_domain(self.terms.chain_id, self.terms.address, self.network)

    def check_chain(self) -> None:
        if (chain_id := self.endpoint.get_chain_id()) != self.terms.chain_id:
            raise self.endpoint.blame(f"serves chain {chain_id}, not {self.terms.chain_id}")

    def check(self, at: At = "latest") -> None:
        """That it is our contract, on the terms of genesis."""
        self.check_chain()
        code = self.endpoint.get_code(self.terms.address, at)
        if not code:
            where = "" if at == "latest" else " in a finalized block"
            raise WrongVault(
                f"The endpoint {self.endpoint.host} shows no vault at "
                f"{show_address(self.terms.address)}{where} yet. `jurat vault deploy` makes it."
            )
        self._expect("code", keccak256(code), CODE_HASH)
        found = self.contract.call("terms", at=at)
        for (name, wanted), value in zip(self._list_terms().items(), found, strict=True):
            self._expect(name, value, wanted)
        cold_keys = hash_signers(self.terms.cold_keys)
        self._expect("cold keys", self.contract.call("coldKeys", at=at), cold_keys)
        self._expect("decimals", self.contract.call("scale", at=at), self.scale)
        self._expect("decimals", self.token.get_decimals(at), self.terms.decimals)

    def check_birth(self, began: Emitted) -> None:
        """That our own constructor made it, for the signers of genesis."""
        self._expect("first signers", read_signers(began.fields["signers"]), self._first_signers)
        made = self.endpoint.get_transaction(began.transaction)
        address = predict_address(bytes(made.sender), int(made.nonce))
        found = (made.to, address, is_vault_creation(made.input))
        self._expect("constructor", found, (None, self.terms.address, True))

    def check_fully(self) -> None:
        """All that a node checks, for whoever is about to trust it with tokens."""
        self.check()
        born = self.get_birth()
        began = self.contract.read_events("EraBegan", born, born)
        self._expect("constructor", bool(began), True)
        self.check_birth(began[0])

    def check_takes(self, payer: Address, amount: Amount) -> None:
        """Before any gas is spent on an approval."""
        status, terms = self.get_status(), self.terms
        owed = status.deposited - status.paid
        if status.is_frozen:
            raise NodeError(REFUSALS["IsFrozen"])
        if status.held < owed:
            raise NodeError("The vault holds less than it owes, so a deposit may never come back.")
        if amount < terms.min_deposit:
            raise NodeError(f"The smallest deposit is {show_amount(terms.min_deposit)}.")
        if owed + amount > terms.cap:
            raise NodeError(f"The vault's cap leaves room for {show_amount(terms.cap - owed)}.")
        if (tokens := self.token.get_balance(payer) // self.scale) < amount:
            raise NodeError(f"{show_address(payer)} holds only {show_amount(tokens)} tokens.")

    def get_birth(self, at: At = "latest") -> int:
        return int(self.contract.call("born", at=at))

    def get_status(self, at: At = "latest") -> Status:
        status = Status(*self.contract.call("status", at=at))
        return status._replace(handover=Due(*status.handover))

    def get_due(self, root: Hash, at: At = "latest") -> Due:
        return Due(*self.contract.call("ripens", root, at=at))

    def get_paid(self, leaf: Hash) -> Amount:
        return int(self.contract.call("paidOf", leaf))

    def deploy(self, key: Key, creation: bytes) -> None:
        self.check_chain()
        if self.endpoint.get_code(self.terms.address):
            raise NodeError(f"{show_address(self.terms.address)} holds a contract already.")
        if predict_address(key.address, self.endpoint.get_nonce(key.address)) != self.terms.address:
            raise NodeError(
                f"The next contract of {show_address(key.address)} would not lie where genesis "
                "says. Deploy as the account that made the plan. If that has sent anything "
                "since, plan again and make a new genesis."
            )
        terms = tuple(self._list_terms().values())
        signers = _write_signers(self._first_signers), _write_signers(self.terms.cold_keys)
        Contract.deploy(self.endpoint, key, VAULT_ABI, creation, terms, *signers)

    def deposit(self, key: Key, to: Address, amount: Amount) -> Deposit:
        """What was deposited, which a token's fee makes less than `amount`."""
        self.token.allow(key, self.terms.address, amount * self.scale)
        logs = self._send(key, "deposit", to, amount).logs
        if not (events := self.contract.decode_events("Deposited", logs)):
            raise self.endpoint.blame("gave a receipt with no deposit in it")
        return Deposit(**events[0].fields)

    def post(
        self, key: Key, root: Hash, size: Count, signers: Sequence[VaultSigner], signatures: Slots
    ) -> Receipt:
        return self._send(key, "post", root, size, _write_signers(signers), signatures)

    def claim(
        self, key: Key, number: Count, to: Address, amount: Amount, path: Sequence[Hash]
    ) -> Receipt:
        return self._send(key, "claim", number, to, amount, path)

    def announce(
        self,
        key: Key,
        successors: Sequence[VaultSigner],
        signers: Sequence[VaultSigner],
        signatures: Slots,
    ) -> Receipt:
        sets = _write_signers(successors), _write_signers(signers)
        return self._send(key, "announce", *sets, signatures)

    def hand_over(self, key: Key, successors: Sequence[VaultSigner]) -> Receipt:
        return self._send(key, "handOver", _write_signers(successors))

    def freeze(self, payer: Key, bridge_key: Key, custody: SignerSet) -> Receipt:
        keys = [each.key for each in custody.signers]
        if bridge_key.address not in keys:
            raise NodeError("This node's bridge key is not one of the vault's signers.")
        signature = bridge_key.sign_hash(digest_freeze(self.domain, custody.era))
        signers, index = _write_signers(custody.signers), keys.index(bridge_key.address)
        return self._send(payer, "freeze", signers, index, signature, is_urgent=True)

    def unfreeze(
        self, key: Key, successors: Sequence[VaultSigner], pardon: bool, signatures: Slots
    ) -> Receipt:
        cold = _write_signers(self.terms.cold_keys)
        return self._send(key, "unfreeze", _write_signers(successors), pardon, cold, signatures)

    def _send(self, key: Key, name: str, *arguments: Any, is_urgent: bool = False) -> Receipt:
        try:
            return self.contract.send(key, name, *arguments, is_urgent=is_urgent)
        except Reverted as error:
            if error.name in REFUSALS:
                error.args = (f"The vault refused. {REFUSALS[error.name]}",)
            raise

    def _list_terms(self) -> dict[str, object]:
        terms = self.terms
        return {
            "network": self.network,
            "token": terms.token,
            "cap": terms.cap,
            "smallest deposit": terms.min_deposit,
            "daily limit": terms.daily_limit,
            "delay": terms.delay_seconds,
            "delay in blocks": terms.delay_blocks,
        }

    def _expect(self, what: str, found: object, wanted: object) -> None:
        if found != wanted:
            raise WrongVault(
                f"As {self.endpoint.host} shows it, the contract at "
                f"{show_address(self.terms.address)} differs from genesis in its {what}."
            )


def find_backing(genesis: Genesis) -> Backing:
    if genesis.vault is None:
        raise NotBacked("This network's genesis names no vault.")
    return genesis.vault


def read_signers(pairs: Iterable[tuple[Address, int]]) -> tuple[VaultSigner, ...]:
    return tuple(VaultSigner(*pair) for pair in pairs)


def _write_signers(signers: Iterable[VaultSigner]) -> list[tuple[Address, int]]:
    return [(each.key, each.power) for each in signers]
