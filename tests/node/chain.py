"""A log certified by four validators whose keys the tests hold, and blocks that only seem so."""

import time
from itertools import count

from msgspec.structs import replace

from jurat_devnet.world import World, address_of, key_of, make_genesis
from jurat_node.log.engines.keys import public_key_of
from jurat_node.log.engines.sealer import Sealer
from jurat_protocol.genesis import get_chain_id, get_validators
from jurat_protocol.governance.validators import Engine, Member
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.records import sign_record

SEEDS = [bytes([n]) * 32 for n in range(4)]
GENESIS = replace(
    make_genesis(["alice", "bob"]),
    engine=Engine.COMETBFT,
    validators=tuple(Member(f"v{s[0]}", public_key_of(s), address_of("alice")) for s in SEEDS),
)
PAY_BOB = Transfer(address_of("bob"), 5)
_SERIAL = count()


class Chain:
    def __init__(self):
        self.world = World(GENESIS)
        self.blocks = []

    def grow(self, records=None, seeds=SEEDS, chain_id=None, state_hash=None):
        """Add a block at the present time; by default it holds one transfer."""
        world, parent = self.world, self.world.tip.head
        after = max(time.time_ns() // 10**6 - parent.time, 1)
        if records is None:
            records = [self.sign("alice", PAY_BOB)]
        head = world.run_block(records, after).tip.head
        sealer = Sealer(chain_id or get_chain_id(head.network), get_validators(GENESIS), seeds)
        previous = self.blocks[-1].certificate if self.blocks else None
        self.blocks.append(
            sealer.seal(previous, state_hash or parent.state_hash, head.time_ns, records)
        )
        return self.blocks[-1]

    def sign(self, name, payload, lifetime_ms=600_000, network=None):
        expiry = time.time_ns() // 10**6 + lifetime_ms + next(_SERIAL)
        return sign_record(network or self.world.tip.head.network, key_of(name), expiry, payload)


FORGERIES = {
    "too few signatures": lambda chain: chain.grow(seeds=SEEDS[:2]),
    "repeated signer": lambda chain: chain.grow(seeds=[SEEDS[0], SEEDS[1], SEEDS[1]]),
    "another chain id": lambda chain: chain.grow(chain_id="elsewhere"),
    "altered records": lambda chain: replace(chain.grow(), records=(chain.sign("bob", PAY_BOB),)),
}
