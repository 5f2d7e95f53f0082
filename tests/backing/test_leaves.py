"""Withdrawals and outcomes, and the checkpoints over them."""

from itertools import repeat

import pytest

from jurat_devnet.lab.abuse.court import BackedCourt
from jurat_devnet.world import BALANCE, address_of, key_of
from jurat_protocol.claims.checking import PublishCheck
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.outcomes import RULINGS
from jurat_protocol.claims.quotations import Stance
from jurat_protocol.claims.waivers import Concede
from jurat_protocol.errors import NotAllowed, WrongPhase
from jurat_protocol.ledger.money import AmountTooSmall, InsufficientFunds, get_balance, get_supply
from jurat_protocol.signatures import BadSignature
from jurat_protocol.values import CREDIT, DAY, RESERVE
from jurat_protocol.vault.checkpoints import (
    CheckpointSigned,
    SignCheckpoint,
    get_open_checkpoint,
    get_signed_checkpoint,
)
from jurat_protocol.vault.messages import (
    Outcome,
    digest_checkpoint,
    hash_domain,
    hash_verdict,
    hash_withdrawal,
)
from jurat_protocol.vault.outbox import get_frontier, get_path
from jurat_protocol.vault.tree import follow_path
from jurat_protocol.vault.withdrawals import Withdraw
from tests.backing.support import BRIDGES, count_signatures

OUT = address_of("a wallet")


@pytest.fixture
def world(world):
    world.fund(["alice"], 10 * CREDIT)
    return world


@pytest.fixture
def court():
    court = BackedCourt(["alice", "bob", "carol"], 5, preset="quick")
    court.start_beacon()
    court.fund(["alice", "bob", "carol", *court.jurors], BALANCE)
    return court


def is_under_the_signed_root(world, index, leaf):
    signed = get_signed_checkpoint(world.state)
    return follow_path(leaf, get_path(world.state, index, signed.size)) == signed.root


def test_a_withdrawal_burns_pays_its_fee_and_is_signed(world):
    world.send("alice", Withdraw(OUT, 9 * CREDIT))
    assert world.get_balance("alice") == 0
    assert get_supply(world.state) == get_balance(world.state, RESERVE) == CREDIT
    world.watch()
    assert is_under_the_signed_root(world, 0, hash_withdrawal(0, OUT, 9 * CREDIT))
    assert count_signatures(get_signed_checkpoint(world.state)) == 3


@pytest.mark.parametrize(
    ("asked", "refusal"),
    [
        (Withdraw(OUT, 0), AmountTooSmall),
        (Withdraw(OUT, 9 * CREDIT + 1), InsufficientFunds),
        (Withdraw(bytes(20), 1), NotAllowed),
        (Withdraw(address_of("vault"), 1), NotAllowed),
        (Withdraw(address_of("token"), 1), NotAllowed),
    ],
)
def test_a_bad_withdrawal_changes_nothing(world, asked, refusal):
    with pytest.raises(refusal):
        world.send("alice", asked)
    assert (world.get_balance("alice"), get_frontier(world.state).size) == (10 * CREDIT, 0)


def test_a_withdrawal_that_nobody_signs_is_never_refunded(world):
    world.send("alice", Withdraw(OUT, CREDIT))
    world.advance(3_650 * DAY)
    assert (world.get_balance("alice"), get_signed_checkpoint(world.state)) == (8 * CREDIT, None)
    world.watch()
    assert is_under_the_signed_root(world, 0, hash_withdrawal(0, OUT, CREDIT))


def test_nothing_is_signed_unless_the_tree_has_grown_so_never_the_empty_root(world):
    assert get_open_checkpoint(world.state) is None
    world.send("alice", Withdraw(OUT, 1))
    world.watch()
    world.advance(30 * DAY)
    height = world.tip.head.height
    world.watch()
    assert (world.tip.head.height, len(world.get_events(CheckpointSigned))) == (height, 1)


def test_leaves_that_come_meanwhile_share_the_next_checkpoint(world):
    world.send_all(("alice", Withdraw(OUT, amount)) for amount in range(1, 6))
    world.watch()
    assert [each.size for each in world.get_events(CheckpointSigned)] == [1, 5]
    assert all(is_under_the_signed_root(world, n, hash_withdrawal(n, OUT, n + 1)) for n in range(5))


def sign(world, name=BRIDGES[0], **changes):
    terms, current = world.genesis.vault, get_open_checkpoint(world.state)
    bound = {"chain": terms.chain_id, "vault": terms.address, "network": world.state.network}
    *domain, era, root = (bound | {"era": 0, "root": current.root} | changes).values()
    signed = digest_checkpoint(hash_domain(*domain), era, root, current.size)
    return SignCheckpoint(0, current.size, key_of(name).sign_hash(signed))


@pytest.mark.parametrize(
    "changes",
    [
        {"chain": 1},
        {"vault": OUT},
        {"network": bytes(32)},
        {"era": 1},
        {"root": bytes(32)},
        {"name": BRIDGES[1]},
    ],
)
def test_a_signature_that_the_vault_would_refuse_is_refused(world, changes):
    world.send("alice", Withdraw(OUT, 1))
    with pytest.raises(BadSignature):
        world.send(BRIDGES[0], sign(world, **changes))
    world.send(BRIDGES[0], sign(world))


def test_each_signer_signs_once_and_nobody_else(world):
    world.send("alice", Withdraw(OUT, 1))
    late = sign(world, BRIDGES[3])
    world.send(BRIDGES[0], sign(world))
    for name in (BRIDGES[0], "alice"):
        with pytest.raises(NotAllowed):
            world.send(name, sign(world, name))
    world.send_all([(name, sign(world, name)) for name in BRIDGES[1:3]])
    with pytest.raises(WrongPhase):
        world.send(BRIDGES[3], late)


def list_outcomes(court, claim):
    court.watch()
    rulings = {each.id: RULINGS.get(court.state, each.id) for each in court.get_challenges(claim)}
    for challenge, ruling in rulings.items():
        leaf = hash_verdict(claim, challenge, ruling.outcome)
        assert is_under_the_signed_root(court, ruling.index, leaf)
    assert get_frontier(court.state).size == len(rulings)
    return sorted(each.outcome for each in rulings.values())


def test_a_verdict_is_a_leaf_only_once_it_is_final_and_so_is_the_challenge_it_dismisses(court):
    claim = court.contest("alice", "bob", "carol")
    court.decide(claim, REFUTE)
    assert court.get_claim(claim).verdict and get_frontier(court.state).size == 0
    court.close(claim)
    assert list_outcomes(court, claim) == [Outcome.REFUTED, Outcome.DISMISSED]


def test_a_checks_leaf_is_the_verdict_on_the_quotation(court):
    claim = court.send("alice", PublishCheck("The moon is cheese.", Stance.FALSE, 100 * CREDIT))
    court.seat_jury(claim)
    court.vote(claim, repeat(UPHOLD))
    court.close(claim)
    assert list_outcomes(court, claim) == [Outcome.UPHELD]


def test_a_contract_learns_that_no_jury_decided(court):
    claim = court.contest("alice", "bob", "carol")
    court.send("carol", Concede(claim))
    court.close(claim)
    assert list_outcomes(court, claim) == [Outcome.UNDECIDED, Outcome.CONCEDED]
