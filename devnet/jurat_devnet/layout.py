"""What a devnet is made of: one genesis, a home for each node, and funded accounts on them."""

from enum import StrEnum
from pathlib import Path
from string import ascii_lowercase

import msgspec
from msgspec.structs import replace

from jurat_devnet.kubo_repo import init_repo
from jurat_devnet.vault_plan import VaultEntry, plan_vault
from jurat_devnet.waiting import DevnetError
from jurat_node.formats.forms import to_json
from jurat_node.home import Home
from jurat_node.home.config import Config, GatewayConfig, VaultConfig
from jurat_node.operating.founding import Card, assemble_genesis, choose_config, make_card
from jurat_node.system.files import write_json
from jurat_node.system.ports import find_free_port
from jurat_node.system.tools.binaries import find_binary
from jurat_node.wallet.keystore import Keystore, derive_secret
from jurat_protocol.genesis import Genesis, GenesisAccount
from jurat_protocol.governance.validators import Engine
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.params import Params
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.signatures import Key
from jurat_protocol.values import CREDIT, Address, Amount, Count

PHRASE = "test test test test test test test test test test test junk"
"""The phrase that Ethereum's tools use for tests. Everyone knows these keys."""
MEMBERS = ("alice", "bob", "carol", "dave")
TIMEKEEPER = "timekeeper"
FOUNDERS = 4
JURORS = 20
"""Enough for a jury of 5 and an appeal's of 11, with some to spare."""
BALANCE = 10_000 * CREDIT


class Ipfs(StrEnum):
    EMBEDDED = "embedded"
    KUBO = "kubo"


class NodeEntry(msgspec.Struct, frozen=True):
    name: str
    pid: int | None
    home: str
    rpc: str
    address: str
    """What a new node dials in order to join."""
    gateway: str | None = None


class AccountEntry(msgspec.Struct, frozen=True):
    name: str
    address: Address
    node: str
    balance: Amount
    """At genesis, or by its first deposit."""


class Layout(msgspec.Struct, frozen=True):
    """The content of `devnet.json`."""

    engine: Engine
    ipfs: Ipfs
    genesis: str
    nodes: list[NodeEntry]
    accounts: list[AccountEntry]
    preset: str = "quick"
    rules: Count = 1
    """The version of the rules at genesis."""
    vault: VaultEntry | None = None


class Plan(msgspec.Struct, frozen=True):
    nodes: int = FOUNDERS
    engine: Engine = Engine.SOLO
    ipfs: Ipfs = Ipfs.EMBEDDED
    params: Params | None = None
    """In place of the preset's."""
    extra_accounts: tuple[str, ...] = ()
    preset: str = "quick"
    rules: Count = RULES_VERSION
    gateway: bool = False
    vault: bool = False


def create_layout(directory: Path, plan: Plan) -> Layout:
    _check_is_possible(directory, plan)
    homes = {f"node{n}": Home(directory / f"node{n}") for n in range(1, plan.nodes + 1)}
    accounts = _create_accounts(homes, plan)
    operators = [each for each in accounts if each.name.startswith("operator")]
    cards = [make_card(homes[each.node], each.name, each.address) for each in operators]
    genesis = _create_genesis(plan, cards, accounts)
    write_json(directory / "genesis.json", to_json(genesis))
    vault = None
    if terms := genesis.vault:
        endpoint = f"http://127.0.0.1:{find_free_port()}"
        vault = VaultEntry(endpoint, terms.chain_id, terms.address, terms.token)
    nodes = _create_nodes(homes, plan, genesis, cards, vault)
    genesis_file = str(directory / "genesis.json")
    return Layout(
        plan.engine, plan.ipfs, genesis_file, nodes, accounts, plan.preset, plan.rules, vault
    )


def get_kubo_repo(home: Home) -> Path:
    return home.path / "kubo"


def _check_is_possible(directory: Path, plan: Plan) -> None:
    if directory.exists() and any(directory.iterdir()):
        raise DevnetError(f"{directory} holds other files. Name an empty or a new directory.")
    get_preset(plan.preset, plan.rules)
    if plan.engine is Engine.COMETBFT:
        if plan.nodes < FOUNDERS:
            raise DevnetError(
                f"A CometBFT devnet has {FOUNDERS} validators, so as many nodes or more."
            )
        find_binary("cometbft")
    if plan.ipfs is Ipfs.KUBO:
        find_binary("ipfs")
    if plan.vault:
        if plan.rules < 2:
            raise DevnetError("A vault needs version 2 of the rules.")
        find_binary("anvil")


def _create_accounts(homes: dict[str, Home], plan: Plan) -> list[AccountEntry]:
    """Accounts are dealt round the founding nodes. A juror's name says which node holds it."""
    count = min(plan.nodes, FOUNDERS)
    places = [
        *((name, n % count) for n, name in enumerate(MEMBERS)),
        *((f"juror{n % count + 1}{ascii_lowercase[n // count]}", n % count) for n in range(JURORS)),
        *((f"operator{n + 1}", n) for n in range(count)),
        (TIMEKEEPER, 0),
        *((name, n % count) for n, name in enumerate(plan.extra_accounts)),
    ]
    accounts = []
    for index, (name, place) in enumerate(places):
        secret, node = derive_secret(PHRASE, index), f"node{place + 1}"
        # Every node holds the timekeeper, so that the clock can be moved whichever ones run.
        for home in homes.values() if name == TIMEKEEPER else [homes[node]]:
            Keystore(home).add(name, secret)
        accounts.append(AccountEntry(name, Key(secret).address, node, BALANCE))
    return accounts


def _create_genesis(plan: Plan, cards: list[Card], accounts: list[AccountEntry]) -> Genesis:
    founders = {card.account for card in cards}
    balance = 0 if plan.vault else BALANCE
    others = [
        GenesisAccount(each.address, balance, each.name, juror=each.name.startswith("juror"))
        for each in accounts
        if each.address not in founders
    ]
    timekeeper = next(each.address for each in accounts if each.name == TIMEKEEPER)
    params = plan.params or get_preset(plan.preset, plan.rules)
    seeds = params.trust.seeds or tuple(a.address for a in accounts if a.name in MEMBERS)
    trust = replace(params.trust, seeds=seeds)
    params = replace(params, devnet_timekeeper=timekeeper, trust=trust)
    vault = plan_vault(cold_key=timekeeper) if plan.vault else None
    return assemble_genesis(
        "devnet", plan.engine, params, cards, balance, others, plan.rules, vault
    )


def _create_nodes(
    homes: dict[str, Home],
    plan: Plan,
    genesis: Genesis,
    cards: list[Card],
    vault: VaultEntry | None,
) -> list[NodeEntry]:
    from jurat_node.network.host import peer_id_of  # Imports libp2p, which is slow.

    configs = [choose_config(home, plan.engine) for home in homes.values()]
    addresses = [
        f"{config.network.listen}/p2p/{peer_id_of(home.get_node_key())}"
        for home, config in zip(homes.values(), configs, strict=True)
    ]
    validators = [
        f"{card.cometbft_id}@{config.cometbft.listen}"
        for card, config in zip(cards, configs, strict=False)
    ]
    nodes = []
    for n, (name, home) in enumerate(homes.items()):
        # One address each: the rest is left to discovery.
        bootstrap = addresses[:1] if n else addresses[1:2]
        is_comet = plan.engine is Engine.COMETBFT and n < len(validators)
        others = validators[:n] + validators[n + 1 :] if is_comet else []
        config = _connect(home, configs[n], plan, bootstrap, others)
        if vault:
            config = replace(config, vault=VaultConfig(vault.endpoint, poll="1s", relay="0s"))
        home.initialise(genesis, config)
        rpc = f"http://127.0.0.1:{configs[n].rpc.port}"
        gateway = config.gateway.public_url
        nodes.append(NodeEntry(name, None, str(home.path), rpc, addresses[n], gateway))
    return nodes


def _connect(
    home: Home, config: Config, plan: Plan, bootstrap: list[str], validators: list[str]
) -> Config:
    ipfs_api = ""
    if plan.ipfs is Ipfs.KUBO:
        ipfs_api = init_repo(find_binary("ipfs"), get_kubo_repo(home), find_free_port())
    return replace(
        config,
        network=replace(config.network, peers=tuple(bootstrap)),
        evidence=replace(config.evidence, ipfs_api=ipfs_api),
        cometbft=replace(config.cometbft, peers=tuple(validators)),
        gateway=GatewayConfig(
            listen=f"127.0.0.1:{find_free_port()}" if plan.gateway else "", extension=plan.gateway
        ),
    )
