"""A backed genesis, and a network's way from no credits at all to a verdict."""

import pytest
from msgspec.structs import replace

from jurat_devnet.backed import back
from jurat_devnet.lab.abuse.court import BOND, BackedCourt
from jurat_devnet.world import CONTRIBUTORS, ISSUER, World, address_of, make_genesis
from jurat_node.formats.forms import from_json, to_json
from jurat_protocol.beacon.rounds import RoundEnded
from jurat_protocol.beacon.seats import Restake
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.hearings import REFUTE
from jurat_protocol.claims.outcomes import RULINGS
from jurat_protocol.errors import InvalidParams
from jurat_protocol.genesis import Genesis, check_genesis, compute_network_id
from jurat_protocol.governance.motions import Grant, Motion
from jurat_protocol.governance.proposals import Propose
from jurat_protocol.growth import shorten
from jurat_protocol.identity.joining import Join
from jurat_protocol.invitations import Grade
from jurat_protocol.ledger.money import CreditsIssued, InsufficientFunds, get_balance, get_supply
from jurat_protocol.trust.graph import Stance
from jurat_protocol.trust.refresh import get_peer_and_graph
from jurat_protocol.trust.votes import CastVote
from jurat_protocol.values import CREDIT, DAY, RESERVE
from jurat_protocol.vault.books import Deposit
from jurat_protocol.vault.deposits import ReportDeposit
from jurat_protocol.vault.messages import Outcome, VaultSigner
from jurat_protocol.vault.terms import NotBacked
from jurat_protocol.vault.withdrawals import Withdraw
from tests.backing.support import ALICE, make_backed, offer
from tests.identity.test_invitations import GIFT, accept, invite

PLAIN = make_genesis(["alice"])
BACKED = make_backed().genesis
VAULT = BACKED.vault


def with_vault(**changes):
    return replace(BACKED, vault=replace(VAULT, **changes))


def test_a_genesis_with_no_vault_names_none_and_one_with_a_vault_is_bound_to_it():
    assert len(shorten(PLAIN)) == Genesis.__struct_fields__.index("vault")
    assert "vault" not in to_json(PLAIN)
    assert from_json(to_json(BACKED), Genesis) == BACKED
    assert compute_network_id(with_vault(chain_id=1)) != compute_network_id(BACKED)


@pytest.mark.parametrize(
    ("genesis", "cause"),
    [
        (replace(BACKED, reserve=1), "starts with no credits"),
        (replace(PLAIN, vault=back(PLAIN).vault), "starts with no credits"),
        (back(make_genesis(["alice"], rules=1)), "does not fit rules version 1"),
        (with_vault(signers=VAULT.signers[1:]), "one bridge key for each"),
        (with_vault(signers=VAULT.signers[:2] * 2), "a bridge key of its own"),
        (with_vault(signers=(bytes(20), *VAULT.signers[1:])), "a bridge key of its own"),
        (with_vault(cold_keys=()), "needs cold keys"),
        (with_vault(cold_keys=(VaultSigner(VAULT.signers[0], 1),)), "cannot be a cold key"),
        (with_vault(token=bytes(20)), "other than 0"),
        (with_vault(decimals=2), "decimals|>= 6"),
        (with_vault(daily_limit=0), "daily limit"),
        (with_vault(cap=CREDIT), "above the beacon's stakes"),
    ],
)
def test_a_genesis_that_could_not_be_backed_is_refused(genesis, cause):
    with pytest.raises(InvalidParams, match=cause):
        check_genesis(genesis)


def test_a_network_with_no_vault_refuses_its_records():
    world = World(PLAIN)
    for payload in (Withdraw(ALICE, 1), ReportDeposit(Deposit(0, ALICE, ALICE, 1))):
        with pytest.raises(NotBacked):
            world.send("alice", payload)
    with pytest.raises(NotBacked):
        offer(world, "alice")


def test_governance_cannot_grant_what_nobody_deposited(world):
    with pytest.raises(InsufficientFunds):
        world.send(CONTRIBUTORS[0], Propose("A gift.", Motion(grants=(Grant(ALICE, 1),))))


@pytest.mark.parametrize(
    ("preset", "jurors"),
    [("quick", 5), ("small", 5), pytest.param("real", 21, marks=pytest.mark.slow)],
)
def test_a_network_reaches_a_verdict_on_deposits_alone(preset, jurors):
    court = BackedCourt([], jurors - 1, preset=preset)
    assert get_supply(court.state) == 0
    with pytest.raises(InsufficientFunds):
        court.send(ISSUER, Restake())
    court.start_beacon()
    court.fund(court.jurors, 10 * CREDIT)

    court.fund([ISSUER], 3 * GIFT)
    for name in ("alice", "bob", "carol"):
        invite(court, ISSUER, f"link of {name}", Grade.MEMBER, ISSUER)
        assert accept(court, name, f"link of {name}", serves=name == "carol")
    court.fund(["stranger"], court.state.params.identity.join_deposit)
    court.send("stranger", Join())
    court.send(CONTRIBUTORS[1], CastVote(address_of("stranger"), Stance.TRUST))

    claim = court.contest("alice", "bob")
    assert "carol" in court.seat_jury(claim)
    court.decide(claim, REFUTE)
    court.close(claim)
    [challenge] = court.get_challenges(claim)
    assert RULINGS.require(court.state, challenge.id).outcome is Outcome.REFUTED
    assert court.get_balance("alice") == GIFT - BOND < GIFT < court.get_balance("bob")

    for _ in range(10):
        court.wait(10 * DAY)
    assert any(get_peer_and_graph(court.state, address_of("stranger")))
    deposited = [each.amount for each in court.vault.deposits]
    assert [each.amount for each in court.get_events(CreditsIssued)] == deposited
    assert get_supply(court.state) == sum(deposited) > get_balance(court.state, RESERVE) > 0
    check_invariants(court.state)


def test_the_first_founders_to_stake_do_not_get_the_beacon_to_themselves():
    court = BackedCourt(["alice", "bob"], 5, preset="quick")
    court.fund(["alice", "bob", *court.jurors], BOND)
    court.start_beacon(CONTRIBUTORS[:2])
    claim = court.contest("alice", "bob")
    court.wait(court.terms.evidence_period)
    court.wait(court.state.params.beacon.commit_period)
    assert [each.seed for each in court.get_events(RoundEnded)] == [None]
    court.start_beacon(CONTRIBUTORS[2:3])
    assert len(court.seat_jury(claim)) == 5
