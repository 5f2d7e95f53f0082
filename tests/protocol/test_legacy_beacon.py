"""Version 1's round, and the way from it to version 2's."""

import pytest

from jurat_devnet.world import CONTRIBUTORS, World
from jurat_protocol.beacon.keys import LATEST_CUSTODY
from jurat_protocol.beacon.rounds import OPEN_ROUND, WrongOpening
from jurat_protocol.beacon.sharing import MAX_HOLDERS
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.hearings import REFUTE
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.governance.versions import LATEST_UPGRADE, Upgrade
from jurat_protocol.ledger.money import get_balance
from jurat_protocol.values import CREDIT, RESERVE
from tests.protocol.draws import PARAMS, SEEDS, answer_of, found, request, stake_of


@pytest.fixture
def world(monkeypatch):
    return found(monkeypatch, rules=1)


def upgrade(world):
    LATEST_UPGRADE.put(state := world.state, b"", Upgrade(2, state.height + 1))
    world.backend.commit(list(state.changes()))
    world.run_block()


def withhold(world, names):
    world.run_block(world.sign_duties())
    world.offline = set(names)
    world.do_duties()
    world.advance(PARAMS.reveal_period)
    world.offline = set()


def test_one_absent_contributor_delays_a_round_and_pays_nothing(world):
    subject, world.offline = request(world), {"operator4"}
    world.do_duties()
    assert subject not in SEEDS
    world.advance(PARAMS.commit_period)
    world.do_duties()
    assert subject in SEEDS
    assert stake_of(world, "operator4") == PARAMS.stake


def test_half_of_the_contributors_cannot_make_a_seed(world):
    subject = request(world)
    withhold(world, CONTRIBUTORS[:2])
    assert subject not in SEEDS
    assert get_balance(world.state, RESERVE) == 2 * PARAMS.penalty
    world.do_duties()
    assert subject in SEEDS


def test_a_copied_commitment_cannot_be_opened(world):
    request(world)
    commit = answer_of(world, "operator1")
    world.send_all([("operator1", commit), ("operator2", commit)])
    world.run_block(world.sign_duties())
    with pytest.raises(WrongOpening):
        world.send("operator2", answer_of(world, "operator1"))


def test_a_round_that_is_committing_at_the_upgrade_starts_again_with_shares(world):
    subject, world.offline = request(world), {"operator4"}
    world.do_duties()
    upgrade(world)
    world.offline = set()
    world.do_duties()
    assert SEEDS[subject] and LATEST_CUSTODY.require(world.state, b"").threshold == 3


@pytest.mark.parametrize("withholders", [0, 1, 2])
def test_a_round_that_is_revealing_at_the_upgrade_runs_to_its_end(world, withholders):
    early = request(world, 1)
    world.run_block(world.sign_duties())
    late = request(world, 2)
    upgrade(world)
    world.offline = set(CONTRIBUTORS[:withholders])
    world.do_duties()
    world.advance(PARAMS.reveal_period)
    world.offline = set()
    world.do_duties()
    assert SEEDS[early] and SEEDS[late]
    assert get_balance(world.state, RESERVE) == withholders * PARAMS.penalty


def test_more_contributors_than_a_round_holds_take_turns_after_the_upgrade(monkeypatch):
    world = found(monkeypatch, rules=1, contributors=MAX_HOLDERS + 5)
    first = request(world, 1)
    upgrade(world)
    world.do_duties()
    custody = LATEST_CUSTODY.require(world.state, b"")
    assert SEEDS[first] and (len(custody.custodians), custody.threshold) == (MAX_HOLDERS, 17)
    request(world, 2)
    following = OPEN_ROUND.require(world.state, b"").contributions
    assert {each.contributor for each in following} != {each.account for each in custody.custodians}


def test_ballots_that_were_sealed_before_the_upgrade_count_after_it():
    world = World.of(["alice", "bob"], [f"juror{n}" for n in range(8)], rules=1)
    claim = world.send("alice", PublishClaim("The bridge opened in 1931.", CREDIT))
    world.send("bob", FileChallenge(claim, "It did not."))
    world.advance(world.state.params.claims.evidence_period)
    world.do_duties()
    world.vote(claim, [REFUTE] * 3)
    upgrade(world)
    world.vote(claim, [REFUTE] * 2, escrowed=True)
    assert max(world.get_panel(claim).count_votes()) == 5
    check_invariants(world.state)
