"""Founding a network: each operator shares a card of public keys, and the cards make a genesis."""

from collections.abc import Sequence

import msgspec
from msgspec.structs import replace

from jurat_node.home import Home
from jurat_node.home.config import CometConfig, Config, EvidenceConfig, NetworkConfig, RpcConfig
from jurat_node.log.engines.keys import comet_node_id, public_key_of
from jurat_node.system.errors import NodeError
from jurat_node.system.ports import find_free_port
from jurat_node.system.wall_clock import read_wall_clock
from jurat_node.wallet.issuing import Issuing
from jurat_node.wallet.keystore import Keystore
from jurat_protocol.genesis import Genesis, GenesisAccount, check_genesis
from jurat_protocol.governance.validators import Engine, Member
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.params import Params
from jurat_protocol.params.identity import DidKey, Issuer
from jurat_protocol.signatures import Key
from jurat_protocol.values import Address, Amount, Count, Hash, Label
from jurat_protocol.vault.terms import Backing

MAX_SOCKET_PATH_BYTES = 100


class Card(msgspec.Struct, frozen=True):
    """What one founding operator tells the others. Nothing in it is secret."""

    name: Label
    validator_key: Hash
    account: Address
    """The account that votes for the validator, and contributes to the beacon."""
    cometbft_id: str
    """The ID in the `ID@host:port` by which the other validators dial this one."""
    issuer: DidKey
    """What the account signs credentials with, should the network list it as an issuer."""
    bridge_key: Address | None = None
    """What the validator signs for the vault with, should the network have one."""
    address: str = ""
    """In a card for a move: the `host:port` at which the other validators dial this one."""

    def to_member(self) -> Member:
        return Member(self.name, self.validator_key, self.account)


def make_card(home: Home, name: Label, account: Address) -> Card:
    seed = home.get_validator_key()
    issuer = Issuing(Keystore(home).read_key(name)).did
    bridge_key = Key(home.get_bridge_key()).address
    return Card(name, public_key_of(seed), account, comet_node_id(seed), issuer, bridge_key)


def assemble_genesis(
    name: Label,
    engine: Engine,
    params: Params,
    cards: Sequence[Card],
    balance: Amount,
    others: Sequence[GenesisAccount] = (),
    rules_version: Count = RULES_VERSION,
    vault: Backing | None = None,
) -> Genesis:
    """Each founder gets `balance` and a beacon seat. Under `solo`, only the first one seals."""
    sealers = cards[:1] if engine is Engine.SOLO else cards
    founders = (GenesisAccount(card.account, balance, card.name, beacon=True) for card in cards)
    genesis = Genesis(
        name=name,
        time=read_wall_clock(),
        engine=engine,
        validators=tuple(card.to_member() for card in sealers),
        accounts=(*founders, *others),
        params=_entrust_founders(params, cards),
        rules_version=rules_version,
        vault=vault and replace(vault, signers=tuple(map(_get_bridge_key, sealers))),
    )
    check_genesis(genesis)
    return genesis


def _get_bridge_key(card: Card) -> Address:
    if card.bridge_key is None:
        raise NodeError(f"The card of {card.name} has no bridge key. Have it made again.")
    return card.bridge_key


def _entrust_founders(params: Params, cards: Sequence[Card]) -> Params:
    """Unless the parameters name others, the founders are the seeds and the first one issues."""
    issuers = params.identity.issuers or tuple(Issuer(card.name, card.issuer) for card in cards[:1])
    seeds = params.trust.seeds or tuple(card.account for card in cards)
    return replace(
        params,
        identity=replace(params.identity, issuers=issuers),
        trust=replace(params.trust, seeds=seeds),
    )


def choose_config(home: Home, engine: Engine) -> Config:
    """Settings on loopback, with ports that are free."""
    cometbft = CometConfig()
    if engine is Engine.COMETBFT:
        is_too_deep = len(bytes(home.abci_socket)) > MAX_SOCKET_PATH_BYTES
        cometbft = CometConfig(
            abci=f"127.0.0.1:{find_free_port()}" if is_too_deep else "",
            rpc=f"127.0.0.1:{find_free_port()}",
            listen=f"127.0.0.1:{find_free_port()}",
        )
    network = NetworkConfig(listen=f"/ip4/127.0.0.1/tcp/{find_free_port()}")
    return Config(network, RpcConfig(find_free_port()), EvidenceConfig(), cometbft)
