import pytest
from msgspec.structs import replace

from jurat_devnet.backed import BackedWorld
from jurat_devnet.world import CONTRIBUTORS, address_of, key_of, make_genesis
from jurat_protocol.errors import InvalidParams, NotAllowed, WrongPhase
from jurat_protocol.governance.motions import Motion
from jurat_protocol.signatures import BadSignature
from jurat_protocol.values import CREDIT
from jurat_protocol.vault.checkpoints import get_signed_checkpoint
from jurat_protocol.vault.handovers import ReportEra, get_handover, get_signed_handover
from jurat_protocol.vault.keys import NoBridgeKey, arrange_signers, make_offer
from jurat_protocol.vault.messages import VaultSigner
from jurat_protocol.vault.signers import SignerSet, get_custody, get_signers_of
from jurat_protocol.vault.withdrawals import Withdraw
from tests.backing.support import (
    ALICE,
    BRIDGES,
    bridge,
    change_validators,
    finish_handover,
    member,
    name_custody,
    offer,
)
from tests.protocol import test_moving
from tests.protocol.test_double_signing import prove
from tests.protocol.test_governance import enact


def signers(*names):
    return arrange_signers(list(map(address_of, names)), [10] * len(names))


def withdraw(world):
    world.fund(["alice"], 2 * CREDIT)
    world.send("alice", Withdraw(ALICE, CREDIT))


def test_a_newcomer_is_seated_only_with_a_key_that_its_own_operator_has_proved(world):
    bob, key, network = member("bob"), key_of(bridge("bob")), world.state.network
    with pytest.raises(BadSignature):
        world.send("carol", make_offer(network, bob.operator, bob.public_key, key))
    world.send("carol", make_offer(network, address_of("carol"), bob.public_key, key))
    with pytest.raises(NoBridgeKey):
        change_validators(world, add=["bob"])
    offer(world, "bob", key_of(BRIDGES[0]))
    with pytest.raises(InvalidParams, match="of its own"):
        change_validators(world, add=["bob"])
    offer(world, "bob")
    change_validators(world, add=["bob"])
    finish_handover(world)
    assert name_custody(world) == {*BRIDGES, bridge("bob")}
    assert get_signers_of(world.state, 0) == world.vault.eras[0].signers


def test_leavers_sign_until_the_vault_confirms_and_a_withdrawal_in_flight_is_signed_again(world):
    change_validators(world, remove=CONTRIBUTORS[2:])
    world.offline = set(BRIDGES[2:])
    withdraw(world)
    world.watch()
    assert get_signed_handover(world.state) is get_signed_checkpoint(world.state) is None
    world.offline = {BRIDGES[3]}
    world.watch()
    before = get_signed_checkpoint(world.state)
    assert name_custody(world) == set(BRIDGES)

    world.offline = set(BRIDGES[2:])
    finish_handover(world)
    after = get_signed_checkpoint(world.state)
    assert name_custody(world) == set(BRIDGES[:2])
    assert (before.era, after.era, after.root) == (0, 1, before.root)


def test_one_handover_is_open_at_a_time_and_the_next_follows(world):
    change_validators(world, remove=CONTRIBUTORS[3:])
    first = get_handover(world.state)
    change_validators(world, remove=CONTRIBUTORS[2:3])
    assert get_handover(world.state) == first
    finish_handover(world)
    assert name_custody(world) == set(BRIDGES[:3])
    finish_handover(world)
    assert (name_custody(world), get_handover(world.state)) == (set(BRIDGES[:2]), None)


def test_a_leaver_that_was_seated_again_meanwhile_gets_its_place_back(world):
    change_validators(world, remove=CONTRIBUTORS[3:])
    change_validators(world, add=CONTRIBUTORS[3:])
    finish_handover(world)
    finish_handover(world)
    assert (get_custody(world.state).era, name_custody(world)) == (2, set(BRIDGES))


def test_a_double_signer_leaves_the_vault_too(world):
    world.send("stranger", prove(world))
    finish_handover(world)
    assert name_custody(world) == set(BRIDGES[:3])


def test_the_sealer_hands_the_vault_over_after_a_move_to_cometbft():
    world = BackedWorld(make_genesis(test_moving.NAMES))
    with pytest.raises(NoBridgeKey):
        test_moving.propose(world)
    for name in test_moving.NAMES:
        offer(world, name)
    test_moving.signal(world, test_moving.propose(world))
    world.fund(["ada"], 5)
    assert (world.get_balance("ada"), name_custody(world)) == (5, {bridge("sealer")})
    finish_handover(world)
    assert name_custody(world) == set(map(bridge, test_moving.NAMES))


def test_no_set_is_empty_or_powerless_and_no_era_is_skipped(world):
    with pytest.raises(InvalidParams):
        change_validators(world, remove=CONTRIBUTORS)
    for bad in ((), (VaultSigner(ALICE, 0),), (VaultSigner(ALICE, 1),) * 2):
        with pytest.raises(InvalidParams):
            world.send(BRIDGES[0], ReportEra(SignerSet(1, bad)))
    with pytest.raises(WrongPhase):
        world.send(BRIDGES[0], ReportEra(SignerSet(2, signers("alice"))))
    world.send_all((name, ReportEra(SignerSet(1, signers("alice")))) for name in BRIDGES[:2])
    assert name_custody(world) == set(BRIDGES)


def test_an_operator_alone_cannot_cause_a_handover(world):
    offer(world, CONTRIBUTORS[0], key_of("new key"))
    world.send("stranger", prove(world))
    finish_handover(world)
    assert name_custody(world) == set(BRIDGES[:3])
    change_validators(world, add=CONTRIBUTORS[:1])
    finish_handover(world)
    assert name_custody(world) == {"new key", *BRIDGES[1:3]}


def test_after_an_unfreezing_all_that_it_cancelled_is_signed_again(world):
    withdraw(world)
    change_validators(world, remove=CONTRIBUTORS[3:])
    world.watch()
    world.vault.begin_era(world.vault.eras[0].signers)
    world.watch()
    checkpoint, handover = get_signed_checkpoint(world.state), get_signed_handover(world.state)
    assert (checkpoint.era, checkpoint.size, handover.era) == (1, 1, 1)
    finish_handover(world)
    assert name_custody(world) == set(BRIDGES[:3])


def test_keys_that_the_cold_keys_took_out_get_nothing_back(world):
    fresh = [f"fresh key {n}" for n in range(3)]
    withdraw(world)
    world.vault.begin_era(signers(*fresh, BRIDGES[3]))
    world.watch()
    assert (get_signed_checkpoint(world.state).era, get_handover(world.state)) == (1, None)
    world.fund(["bob"], 5)
    assert world.get_balance("bob") == 0
    with pytest.raises(NotAllowed, match="cold keys took"):
        offer(world, CONTRIBUTORS[0])

    for name, key in zip(CONTRIBUTORS, fresh, strict=False):
        offer(world, name, key_of(key))
    change_validators(world, add=CONTRIBUTORS[:3])
    world.watch()
    assert (world.get_balance("bob"), get_handover(world.state)) == (5, None)


def test_a_sealer_whose_bridge_key_leaked_goes_on_with_the_help_of_the_cold_keys():
    world = BackedWorld(replace(make_genesis(["alice"]), validators=(member(CONTRIBUTORS[0]),)))
    world.offline = {BRIDGES[0]}
    offer(world, CONTRIBUTORS[0], key_of("new key"))
    enact(world, Motion(add_validators=world.genesis.validators), CONTRIBUTORS[:1])
    withdraw(world)
    world.watch()
    assert get_signed_checkpoint(world.state) is None
    world.vault.begin_era(signers("new key"))
    world.watch()
    assert (get_signed_checkpoint(world.state).size, get_handover(world.state)) == (1, None)
