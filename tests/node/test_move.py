"""Followers, snapshots and homes at the height where CometBFT takes over from the sealer."""

from contextlib import closing

import pytest
from msgspec.structs import replace

from jurat_devnet.world import SEALER_SEED, World
from jurat_node.home import Home
from jurat_node.home.config import Config
from jurat_node.home.move import get_comet_peers, get_engine, is_signer, note_move
from jurat_node.log.engines.sealer import Sealer
from jurat_node.log.exchange.blocks import BlockExchange
from jurat_node.log.replica import Halt, Replica, WrongParent
from jurat_node.system.files import write_private
from jurat_protocol.chain.block import NO_PARENT, Block
from jurat_protocol.chain.verify import ForgedBlock
from jurat_protocol.genesis import get_validators
from jurat_protocol.governance.handovers import verify_from_genesis
from jurat_protocol.governance.validators import Engine
from jurat_protocol.values import digest
from jurat_storage.intake import Intake, Progress
from jurat_storage.pruning import prune_some
from jurat_storage.snapshot import BadSnapshot, Manifest, measure, verify_manifest
from jurat_storage.store import Store
from tests.node.test_exchange import open_peer, running, serve, until
from tests.node.test_snapshots import rows_of
from tests.protocol.test_moving import CANDIDATES, NAMES, propose, signal

SEEDS = [digest(name) for name in NAMES]
WORLD = World.of(NAMES)
signal(WORLD, propose(WORLD))
FIRST = WORLD.tip.head.height + 2
for _ in range(4):
    WORLD.run_block()


def open_replica(directory):
    return Replica(Store(directory, WORLD.genesis), WORLD.genesis, directory / "conflict")


def seal(replica, seeds=None, signers=None, **changes):
    """The next block as its engine would make it, but for the changes."""
    head, height = replica.head, replica.head.height + 1
    seeds = seeds or (SEEDS if height >= FIRST else [SEALER_SEED])
    sealer = Sealer(replica.chain_id, signers or replica.validators_at(height), seeds)
    parent = replica.certificate_at(head.height) if head.height else None
    successors = replica.validators_at(height + 1)
    block = sealer.seal(parent, head.state_hash, *WORLD.log[head.height], successors)
    changes = ({"last_block_id": NO_PARENT} if height == FIRST else {}) | changes
    return Block(sealer.sign(replace(block.certificate.header, **changes)), block.records)


def grow(replica, height):
    while replica.head.height < height:
        replica.follow(seal(replica))


@pytest.fixture
def replica(tmp_path):
    with closing((opened := open_replica(tmp_path / "log")).store):
        yield opened


def test_the_sealer_must_name_its_successors_and_can_certify_nothing_after(replica):
    founders = get_validators(WORLD.genesis)
    grow(replica, FIRST - 2)
    own = replica.certificate_at(1).header.validators_hash
    with pytest.raises(ForgedBlock, match="new validators"):
        replica.follow(seal(replica, next_validators_hash=own))
    grow(replica, FIRST - 1)
    for signers in (None, founders):
        with pytest.raises(ForgedBlock):
            replica.follow(seal(replica, [SEALER_SEED], signers))
    with pytest.raises(Halt):
        replica.follow(seal(replica, app_hash=replica.head_at(FIRST - 2).state_hash))
    grow(replica, FIRST)
    with pytest.raises(WrongParent):
        replica.follow(seal(replica, last_block_id=NO_PARENT))
    grow(replica, FIRST + 1)
    for height, count in ((FIRST - 1, 1), (FIRST, 4), (FIRST + 1, 4)):
        certificate, handovers = replica.certificate_at(height), replica.handovers_before(height)
        assert len(verify_from_genesis(certificate, replica.chain_id, founders, handovers)) == count


@pytest.mark.parametrize("height", [FIRST - 2, FIRST - 1, FIRST])
def test_a_newcomer_starts_from_a_snapshot_of_any_block_of_the_move(replica, tmp_path, height):
    grow(replica, height)
    head, rows = replica.head, rows_of(replica.store)
    grow(replica, FIRST + 2)
    certificates = map(replica.certificate_at, (height, height + 1))
    manifest = Manifest(head, *certificates, replica.handovers_before(height + 1), measure(rows))
    with pytest.raises(BadSnapshot):
        verify_manifest(replace(manifest, certificate=replica.certificate_at(1)), WORLD.genesis)
    verify_manifest(manifest, WORLD.genesis)
    with closing(Intake(tmp_path / "new", Progress("peer", manifest))) as intake:
        intake.add(rows)
        intake.finish()
    with closing((newcomer := open_replica(tmp_path / "new")).store):
        newcomer.follow_all(map(replica.block_at, range(height + 1, FIRST + 3)))
        assert newcomer.head == replica.head


def test_pruning_keeps_the_head_from_which_cometbft_began(replica):
    grow(replica, FIRST + 2)
    head = replica.head_at(FIRST - 1)
    prune_some(replica.store, replica.head.time, FIRST + 1)
    assert replica.store.base_height == FIRST + 1 and replica.head_at(FIRST - 1) == head


@pytest.mark.slow
async def test_a_late_validator_stops_syncing_where_cometbft_begins(replica, tmp_path):
    grow(replica, FIRST + 2)
    with closing((late := open_replica(tmp_path / "late")).store):
        async with open_peer() as network, open_peer(network) as peer:
            asked = serve(peer, list(map(replica.block_at, range(1, FIRST + 3))), page_blocks=100)
            exchange = BlockExchange(network, late, runs_engine=False, waits_at_move=True)
            async with running(exchange.run):
                await until(lambda: asked and late.head.height)
                assert late.head.height == FIRST - 1
                await exchange.cross_move(runs_engine=False)
                await until(lambda: late.head == replica.head)


@pytest.mark.parametrize(("seed", "was", "peers"), [(SEALER_SEED, True, 0), (SEEDS[0], False, 3)])
def test_a_home_has_its_new_role_from_the_sealers_last_block(replica, tmp_path, seed, was, peers):
    home, config = Home(tmp_path / "home"), Config()
    write_private(home.path / "validator_key", seed.hex().encode())
    grow(replica, FIRST - 2)
    note_move(home, replica)
    assert get_engine(home, WORLD.genesis) is Engine.SOLO
    assert is_signer(home, WORLD.genesis, config) is was
    grow(replica, FIRST - 1)
    note_move(home, replica)
    assert get_engine(home, WORLD.genesis) is Engine.COMETBFT
    assert is_signer(home, WORLD.genesis, config) is not was
    assert get_comet_peers(home, config) == tuple(each.address for each in CANDIDATES[1:][:peers])
