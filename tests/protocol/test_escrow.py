"""Ballots that open without their voters."""

import json
from itertools import combinations
from pathlib import Path

import pytest
from msgspec.structs import replace

from jurat_devnet.world import BALANCE, CONTRIBUTORS, address_of, key_of
from jurat_node.formats.forms import to_json
from jurat_protocol.beacon.keys import Custodian, Custody, derive_escrow_secret
from jurat_protocol.beacon.rounds import WrongOpening
from jurat_protocol.beacon.seats import dismiss_contributor
from jurat_protocol.errors import AlreadyDone, NotAllowed, WrongPhase
from jurat_protocol.juries import custodians
from jurat_protocol.juries.custodians import BallotShare, ReleaseShares, UnfitEscrow
from jurat_protocol.juries.deposits import CUSTODIES, ESCROWS
from jurat_protocol.juries.escrow import PRIME, compute_scope, join_salt, read_share, split_salt
from jurat_protocol.juries.model import PANELS, Phase, get_panels
from jurat_protocol.juries.panels import convene
from jurat_protocol.values import CREDIT, HOUR, MINUTE, digest
from tests.protocol.draws import answer_of
from tests.protocol.test_panels import CASE, DECISIONS, SUMMONS, TERMS, change, summon
from tests.protocol.test_panels import world as world


def vote_and_leave(world, **changes):
    jury = summon(world, **changes)
    world.offline |= set(jury)
    world.vote(CASE, ["yes"] * len(jury), escrowed=True)
    return jury


def ballot_of(world, voter):
    return world.make_ballot(voter, CASE, "yes", "My reasons.", escrowed=True)


def test_an_escrow_has_the_bytes_that_the_noble_libraries_make_from_the_wire_format():
    vector = json.loads(Path(__file__).with_name("escrow_vector.json").read_text())
    network, panel, voter, salt = (
        bytes.fromhex(vector[k]) for k in ("network", "panel", "voter", "salt")
    )
    holders = tuple(Custodian(bytes(20), bytes.fromhex(key)) for key in vector["keys"])
    scope = compute_scope(network, panel, voter)
    assert (
        to_json(split_salt(salt, Custody(holders, vector["threshold"]), scope)) == vector["escrow"]
    )


def test_any_three_shares_of_four_give_the_salt_and_no_two_do(world):
    summon(world)
    network, salt, scope = world.state.network, b"\xff" * 32, digest("scope")
    custody = CUSTODIES.require(world.state, world.get_panel(CASE).id)
    escrow = split_salt(salt, custody, scope)
    keys = sorted(map(key_of, CONTRIBUTORS), key=lambda key: key.address)
    shares = [
        (n, read_share(escrow, scope, n, derive_escrow_secret(network, key)))
        for n, key in enumerate(keys, 1)
    ]
    assert {join_salt(dict(some)) for some in combinations(shares, 3)} == {salt}
    assert salt not in {join_salt(dict(some)) for some in combinations(shares, 2)}
    assert join_salt({1: (PRIME - 1).to_bytes(33)}) is None


def test_a_jury_that_has_left_gets_its_verdict_at_once_with_a_custodian_away_too(world):
    jury = summon(world)
    world.offline, sealed = {*jury, "operator1"}, world.state.now
    world.vote(CASE, ["yes", "no", "yes"], escrowed=True)
    assert DECISIONS == ["yes"] and world.state.now < sealed + MINUTE
    assert [world.get_balance(name) for name in jury] == [BALANCE] * 3
    assert ESCROWS.under(world.state, b"") == CUSTODIES.under(world.state, b"") == []


def test_more_ballots_than_one_record_holds_are_released_in_several(world, monkeypatch):
    monkeypatch.setattr(custodians, "MAX_SHARES", 2)
    vote_and_leave(world)
    assert DECISIONS == ["yes"]


def test_no_share_is_owed_or_taken_while_anyone_can_still_vote(world):
    voter, *_ = summon(world)
    world.vote(CASE, ["yes", "no"], escrowed=True)
    assert world.sign_duties() == []
    early = ReleaseShares(world.get_panel(CASE).id, (BallotShare(address_of(voter), None),))
    with pytest.raises(WrongPhase):
        world.send("operator1", early)


def test_a_copied_escrow_makes_no_custodian_give_a_share_away(world):
    honest, copier, _ = summon(world)
    world.send(copier, ballot_of(world, honest))
    world.send_all((name, ballot_of(world, name)) for name in world.get_seated(CASE))
    shares = {each.voter: each.share for each in answer_of(world, "operator1").shares}
    assert shares[address_of(copier)] is None and shares[address_of(honest)]
    world.do_duties()
    world.advance(TERMS.reveal_period)
    assert [world.get_balance(name) for name in (honest, copier)] == [BALANCE, BALANCE - CREDIT]


@pytest.mark.parametrize(("silent", "status"), [(1, "withheld"), (2, "stranded")])
def test_only_the_silence_of_custodians_excuses_a_ballot_in_escrow(world, silent, status):
    honest, cheat, bare = jury = summon(world)
    panel = world.get_panel(CASE).id
    world.send_all([(honest, ballot_of(world, honest)), (cheat, ballot_of(world, honest))])
    world.send(bare, world.make_ballot(bare, CASE, "yes", "My reasons.", escrowed=False))
    world.offline = {*jury, *CONTRIBUTORS[:silent]}
    world.do_duties()
    world.advance(TERMS.reveal_period)
    seats = {seat.juror: seat.status for seat in PANELS.require(world.state, panel).seats}
    expected = ["voted" if status == "withheld" else status, status, "withheld"]
    assert [seats[address_of(name)] for name in jury] == expected
    losses = [BALANCE - world.get_balance(name) for name in jury]
    assert losses == [CREDIT * (each == "withheld") for each in expected]


def test_a_voter_whose_shares_open_nothing_can_still_reveal(world):
    voter, *_ = summon(world)
    panel = world.get_panel(CASE).id
    scope = compute_scope(world.state.network, panel, address_of(voter))
    escrow = split_salt(digest("another salt"), CUSTODIES.require(world.state, panel), scope)
    world.send(voter, replace(ballot_of(world, voter), escrow=escrow))
    world.offline = {voter}
    world.vote(CASE, ["yes", "no"], escrowed=True)
    assert DECISIONS == []
    world.offline = set()
    world.do_duties()
    assert DECISIONS == ["yes"]


def test_unfit_escrows_false_shares_repeats_and_outsiders_are_refused(world):
    jury = summon(world)
    ballot = ballot_of(world, jury[0])
    with pytest.raises(UnfitEscrow):
        world.send(jury[0], replace(ballot, escrow=replace(ballot.escrow, shares=())))
    world.send_all((name, ballot_of(world, name)) for name in jury)
    release = answer_of(world, "operator1")
    world.send("operator1", release)
    refusals = {"operator1": AlreadyDone, "operator2": WrongOpening, "outsider": NotAllowed}
    for name, refusal in refusals.items():
        with pytest.raises(refusal):
            world.send(name, release)


def test_a_custodian_who_has_left_the_beacon_still_serves_its_panels(world):
    jury = summon(world)
    change(world, lambda state: dismiss_contributor(state, address_of("operator1")))
    world.offline = {*jury, "operator2"}
    world.vote(CASE, ["yes"] * 3, escrowed=True)
    assert DECISIONS == ["yes"]


def test_a_sole_contributor_opens_the_ballots(world):
    for name in CONTRIBUTORS[1:]:
        change(world, lambda state, name=name: dismiss_contributor(state, address_of(name)))
    vote_and_leave(world)
    assert DECISIONS == ["yes"]


def test_the_reveal_stays_open_until_the_deadline_that_was_shown(world):
    jury = summon(world, terms=replace(TERMS, seal_period=4 * HOUR, holds_deadline=True))
    shown, world.offline = world.get_panel(CASE).due, {jury[0]}
    world.vote(CASE, ["yes", "yes", "no"])
    world.advance(shown - world.state.now - MINUTE)
    assert (world.get_panel(CASE).phase, world.get_panel(CASE).due) == (Phase.REVEALING, shown)
    world.offline = set()
    world.do_duties()
    assert DECISIONS == ["yes"]


def test_a_panel_whose_seed_is_withheld_is_not_drawn_again(world):
    change(world, lambda state: convene(state, SUMMONS))
    for _ in ("keys", "dealings"):
        world.run_block(world.sign_duties())
    world.offline = set(CONTRIBUTORS[:2])
    world.do_duties()
    world.advance(TERMS.draw_period)
    world.run_block()
    assert DECISIONS == [None] and len(get_panels(world.state, CASE)) == 1
