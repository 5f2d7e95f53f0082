"""A backed network of four validators, and ways to change them."""

from msgspec.structs import replace

from jurat_devnet.backed import BackedWorld, bridge_key_of
from jurat_devnet.world import CONTRIBUTORS, address_of, make_genesis, name_of
from jurat_node.log.engines.keys import public_key_of
from jurat_protocol.governance.motions import Motion
from jurat_protocol.governance.validators import Engine, Member, get_latest_era
from jurat_protocol.values import digest
from jurat_protocol.vault.keys import make_offer
from jurat_protocol.vault.signers import get_custody
from tests.protocol.test_governance import enact


def member(name):
    return Member(name, public_key_of(digest(name)), address_of(name))


def bridge(name):
    """The name under which a world signs with the validator's bridge key."""
    return name_of(bridge_key_of(member(name)).address)


VALIDATORS = tuple(map(member, CONTRIBUTORS))
BRIDGES = tuple(map(bridge, CONTRIBUTORS))
ALICE = address_of("alice")


def make_backed(validators=VALIDATORS, seed=0):
    genesis = make_genesis(["alice", "bob", "carol"], seed=seed)
    return BackedWorld(replace(genesis, engine=Engine.COMETBFT, validators=validators))


def offer(world, name, key=None):
    joining, network = member(name), world.state.network
    key = key or bridge_key_of(joining)
    world.send(name, make_offer(network, joining.operator, joining.public_key, key))


def change_validators(world, add=(), remove=()):
    motion = Motion(
        add_validators=tuple(map(member, add)),
        remove_validators=tuple(member(name).public_key for name in remove),
    )
    enact(world, motion, [each.name for each in get_latest_era(world.state).members])


def finish_handover(world):
    world.watch()
    world.vault.hand_over(world.state)
    world.watch()


def name_custody(world):
    return {name_of(each.key) for each in get_custody(world.state).signers}


def count_signatures(signed):
    return sum(map(bool, signed.signatures))
