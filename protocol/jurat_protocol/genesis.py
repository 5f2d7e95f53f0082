"""Genesis: all that nodes must agree on before the first block. Its hash is the network id."""

from collections.abc import Hashable, Sequence
from typing import Annotated

import msgspec

from jurat_protocol.beacon.seats import MAX_CONTRIBUTORS, await_contributor, seat_contributor
from jurat_protocol.chain.block import Validator
from jurat_protocol.chain.block import get_chain_id as get_chain_id
from jurat_protocol.claims.jurors import enlist_juror
from jurat_protocol.errors import InvalidParams
from jurat_protocol.governance.validators import (
    Engine,
    Era,
    Members,
    check_members,
    get_signers,
    start_era,
)
from jurat_protocol.governance.versions import LATEST_UPGRADE, Upgrade
from jurat_protocol.growth import Since, as_of, shorten
from jurat_protocol.identity.names import find_objection, name_account
from jurat_protocol.identity.standing import verify_at_genesis
from jurat_protocol.ledger.accounts import open_account
from jurat_protocol.ledger.money import issue
from jurat_protocol.params import Params
from jurat_protocol.rulebooks import find_rulebook
from jurat_protocol.state import State
from jurat_protocol.values import (
    MAX_AMOUNT,
    RESERVE,
    Address,
    Amount,
    Hash,
    Label,
    Row,
    Timestamp,
    digest,
    encode,
    show_address,
    show_amount,
)
from jurat_protocol.vault.handovers import open_vault
from jurat_protocol.vault.keys import arrange_signers, set_bridge_key
from jurat_protocol.vault.terms import Backing, NotBacked, Signers


class GenesisAccount(Row, frozen=True):
    address: Address
    balance: Amount
    name: Label = ""
    juror: bool = False
    beacon: bool = False
    """Contributes to the beacon, with a stake that is taken from its balance.

    On a backed network it has none yet, and stakes once it has made a deposit.
    """
    verified: bool = True
    """The founders answer for who it is, so it passes the gate with no credential."""


class Genesis(Row, frozen=True):
    name: Label
    time: Timestamp
    engine: Engine
    validators: Members
    accounts: tuple[GenesisAccount, ...]
    params: Params
    reserve: Amount = 0
    rules_version: int = 1
    vault: Annotated[Backing | None, Since(2)] = None
    """With a vault the network starts with no credits, and each is backed by a token."""


def compute_network_id(genesis: Genesis) -> Hash:
    return digest("genesis", shorten(genesis))


def get_validators(genesis: Genesis) -> tuple[Validator, ...]:
    return get_signers(genesis.validators)


def get_vault_signers(genesis: Genesis) -> Signers:
    """The set with which the vault must be deployed."""
    if genesis.vault is None:
        raise NotBacked("The genesis names no vault.")
    return arrange_signers(genesis.vault.signers, [each.power for each in genesis.validators])


def check_genesis(genesis: Genesis) -> None:
    _check_fits_its_version(genesis)
    check_members(genesis.engine, genesis.validators)
    _check_accounts(genesis)
    if genesis.vault:
        _check_backing(genesis, genesis.vault)
    genesis.params.check(len(genesis.validators))


def populate(state: State, genesis: Genesis) -> None:
    if genesis.rules_version > 1:
        LATEST_UPGRADE.put(state, b"", Upgrade(genesis.rules_version, height=0))
    state.rules = find_rulebook(genesis.rules_version)
    state.set_params(genesis.params)
    if genesis.vault:
        open_vault(state, genesis.vault, get_vault_signers(genesis))
        for member, key in zip(genesis.validators, genesis.vault.signers, strict=True):
            set_bridge_key(state, member.operator, member.public_key, key)
    start_era(state, Era(1, genesis.engine, genesis.validators))
    issue(state, RESERVE, genesis.reserve)
    for account in genesis.accounts:
        open_account(state, account.address)
        issue(state, account.address, account.balance)
        if genesis.rules_version > 1 and not find_objection(state, account.address, account.name):
            name_account(state, account.address, account.name)
        if account.verified:
            verify_at_genesis(state, account.address)
        if account.beacon:
            (await_contributor if genesis.vault else seat_contributor)(state, account.address)
        if account.juror:
            enlist_juror(state, account.address)


def _check_fits_its_version(genesis: Genesis) -> None:
    version = find_rulebook(genesis.rules_version).version
    try:
        msgspec.msgpack.decode(encode(genesis), type=as_of(Genesis, version))
    except msgspec.DecodeError as error:
        raise InvalidParams(
            f"The genesis does not fit rules version {version}, or sets what only a later "
            f"version has: {error}."
        ) from None


def _check_accounts(genesis: Genesis) -> None:
    accounts = genesis.accounts
    _check_distinct("account", [show_address(account.address) for account in accounts])
    _check_distinct("account name", [account.name for account in accounts if account.name])
    if genesis.reserve + sum(account.balance for account in accounts) > MAX_AMOUNT:
        raise InvalidParams(f"The supply is above {show_amount(MAX_AMOUNT)} credits.")
    contributors = [account for account in accounts if account.beacon]
    if not 1 <= len(contributors) <= MAX_CONTRIBUTORS:
        raise InvalidParams(f"The beacon needs from 1 to {MAX_CONTRIBUTORS} contributors.")
    stake = genesis.params.beacon.stake
    for account in contributors:
        if account.balance < stake and not genesis.vault:
            raise InvalidParams(
                f"{show_address(account.address)} lacks the beacon stake of {show_amount(stake)}."
            )


def _check_backing(genesis: Genesis, vault: Backing) -> None:
    vault.check()
    if genesis.reserve or any(account.balance for account in genesis.accounts):
        raise InvalidParams("A backed network starts with no credits: deposits make them all.")
    if len(vault.signers) != len(genesis.validators):
        raise InvalidParams("The vault needs one bridge key for each validator.")
    if not {each.key for each in get_vault_signers(genesis)}.isdisjoint(
        each.key for each in vault.cold_keys
    ):
        raise InvalidParams("A bridge key is in daily use, so it cannot be a cold key.")
    stakes = genesis.params.beacon.stake * sum(account.beacon for account in genesis.accounts)
    if vault.cap <= stakes:
        raise InvalidParams(
            f"The vault's cap must be above the beacon's stakes of {show_amount(stakes)} credits."
        )


def _check_distinct(what: str, values: Sequence[Hashable]) -> None:
    seen = set()
    for value in values:
        if value in seen:
            raise InvalidParams(f"The {what} {value} appears twice.")
        seen.add(value)
