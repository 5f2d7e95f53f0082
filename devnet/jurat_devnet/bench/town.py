"""A running devnet with a community of people who sign for themselves, outside any node."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import cycle
from pathlib import Path
from random import Random

import tomlkit

from jurat_devnet.bench.load import Batch, batch_records, offer
from jurat_devnet.bench.public import POST_WORDS, write_text
from jurat_devnet.bench.workload import FOUNDING, PARAMS
from jurat_devnet.devnet import Devnet
from jurat_devnet.layout import FOUNDERS, Plan
from jurat_devnet.waiting import DevnetError
from jurat_devnet.world import address_of, key_of
from jurat_node.home import Home
from jurat_node.system.wall_clock import read_wall_clock
from jurat_node.wallet.keystore import Keystore
from jurat_protocol.feeds.communities import JoinCommunity
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.genesis import compute_network_id
from jurat_protocol.governance.validators import Engine
from jurat_protocol.identity.joining import Join
from jurat_protocol.kinds import Payload
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.records import sign_record
from jurat_protocol.signatures import SIGNATURE_BYTES, Key
from jurat_protocol.transition import ACCEPTED
from jurat_protocol.values import CREDIT, HOUR, Hash, Id, multihash
from jurat_storage.store import Store

PEOPLE = [f"person{n}" for n in range(200)]
ALLOWANCE = 20 * CREDIT
BATCH_RECORDS = 250
CLIENTS = 8
"""How many send batches at once, where a node is to take posts as fast as it can."""


class Signer:
    """Makes records for a live network, ahead of the time in which they are sent."""

    def __init__(self, network: Hash, people: Sequence[str]) -> None:
        self._network = network
        self._keys = [key_of(name) for name in people]
        self._expiry = read_wall_clock() + HOUR
        self._random = Random(0)

    def sign(self, key: Key, payload: Payload) -> bytes:
        self._expiry += 1
        return sign_record(self._network, key, self._expiry, payload)

    def sign_in_turn(self, payloads: Iterable[Payload]) -> list[bytes]:
        return list(map(self.sign, cycle(self._keys), payloads))

    def sign_posts(self, community: Id, count: int) -> list[bytes]:
        texts = (write_text(self._random, POST_WORDS) for _ in range(count))
        return self.sign_in_turn(SubmitPost(community, text) for text in texts)

    def sign_transfers(self, count: int) -> list[bytes]:
        payees = (self._random.choice(self._keys).address for _ in range(count))
        return self.sign_in_turn(Transfer(payee, 1) for payee in payees)


class Town:
    def __init__(self, devnet: Devnet) -> None:
        self.devnet = devnet
        self.urls = [node.rpc for node in devnet.layout.nodes]
        home = devnet.get_home(devnet.get_account("alice").node)
        self._genesis = home.read_genesis()
        self.signer = signer = Signer(compute_network_id(self._genesis), PEOPLE)

        alice = Keystore(home).read_key("alice")
        self._send([signer.sign(alice, Transfer(address_of(name), ALLOWANCE)) for name in PEOPLE])
        self._send(signer.sign_in_turn([Join()] * len(PEOPLE)))
        self.community = devnet.send("alice", FOUNDING).id
        devnet.agree()
        self._send(signer.sign_in_turn([JoinCommunity(self.community)] * len(PEOPLE)))

    def batch_posts(self, count: int, size: int = BATCH_RECORDS) -> list[Batch]:
        return batch_records(self.urls, self.signer.sign_posts(self.community, count), size)

    def stop_and_count(self, records: Sequence[bytes]) -> int:
        """How many of the records every node's disk shows as accepted."""
        self.devnet.agree()
        self.devnet.down()
        ids = [multihash(raw[:-SIGNATURE_BYTES]) for raw in records]
        for name in self.devnet.names:
            with closing(Store(self.devnet.get_home(name).log, self._genesis)) as store:
                found = filter(None, map(store.receipt_of, ids))
                ids = [each.receipt.id for each in found if each.receipt.code == ACCEPTED]
        return len(ids)

    def _send(self, records: Sequence[bytes]) -> None:
        if refusals := offer(batch_records(self.urls[:1], records, BATCH_RECORDS)).refusals:
            raise DevnetError(f"The devnet refused to let people in: {dict(refusals)}.")
        self.devnet.agree()


@contextmanager
def open_town(
    directory: Path, engine: Engine = Engine.SOLO, has_gateway: bool = False
) -> Iterator[Town]:
    """One node under `solo`, and four validators under CometBFT."""
    nodes = 1 if engine is Engine.SOLO else FOUNDERS
    devnet = Devnet.create(directory, Plan(nodes, engine, params=PARAMS, gateway=has_gateway))
    if has_gateway:
        _trust_loopback_as_proxy(devnet.get_home(devnet.names[0]))
    devnet.up()
    try:
        yield Town(devnet)
    finally:
        devnet.down()


def _trust_loopback_as_proxy(home: Home) -> None:
    """So that one load generator can be many callers."""
    config = tomlkit.parse(home.config_file.read_text(encoding="utf-8"))
    config.setdefault("gateway", {})["proxies"] = ["127.0.0.1"]
    home.config_file.write_text(tomlkit.dumps(config), encoding="utf-8")
