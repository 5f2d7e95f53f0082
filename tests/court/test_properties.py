"""Every record of the court, in any order, by anyone."""

from contextlib import suppress

import pytest
from hypothesis import HealthCheck, event, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from jurat_devnet.world import CONTRIBUTORS, name_of
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.appeals import Appeal
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.evidence import AddEvidence
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.jurors import Enlist, Pause
from jurat_protocol.claims.model import CHALLENGES, CLAIMS
from jurat_protocol.claims.publishing import BondClaim, PublishClaim, RetractClaim
from jurat_protocol.claims.reopening import SETTLED, AnswerReopening, ReopenClaim
from jurat_protocol.claims.splits import BondSplit
from jurat_protocol.claims.stakes import OPEN_CHALLENGES, StakePosted
from jurat_protocol.errors import Refusal
from jurat_protocol.exhibits import EXHIBITS
from jurat_protocol.juries.ballots import Recuse
from jurat_protocol.juries.model import ABSTAIN, OPEN_SEATS, PANELS
from jurat_protocol.juries.seats import SeatTaken
from jurat_protocol.ledger.money import CreditsMoved, get_balance
from jurat_protocol.reviews.model import ASSIGNMENTS, WINDOWS, Rating
from jurat_protocol.reviews.reviewers import PauseReviewer
from jurat_protocol.values import CREDIT, MINUTE
from tests.court.support import (
    RULES,
    contest,
    enlist_reviewers,
    file_called,
    make_world,
    send_anonymously,
    sign_rating,
    wait,
)

JURORS = 16
PEOPLE = st.sampled_from(["alice", "bob", "carol", *(f"juror{n}" for n in range(6))])
BONDS = st.integers(CREDIT, 1_500 * CREDIT)
PICKS = st.integers(0, 99)
FILES = st.integers(0, 9).map(lambda n: (file_called(str(n)),))
CHOICES = st.sampled_from([UPHOLD, REFUTE] * 4 + [ABSTAIN])


class Court(RuleBasedStateMachine):
    @initialize(seed=PICKS, seats=st.sampled_from([3, 1, 2]), period=st.sampled_from([0, MINUTE]))
    def found(self, seed, seats, period):
        self.world = make_world(JURORS, seed, {"seats": seats}, evidence_period=period)
        enlist_reviewers(self.world, ["viewer1", "viewer2", "alice", "juror0"])
        contest(self.world)

    def rows(self, table):
        return [row for _, row in table.under(self.world.state, b"")]

    def pick_claim(self, pick, is_suitable=bool):
        """One on which the record is likely to pass, if there is any."""
        claims = list(filter(is_suitable, self.rows(CLAIMS))) or self.rows(CLAIMS)
        return claims[pick % len(claims)]

    def send(self, name, payload):
        with suppress(Refusal):
            self.world.send(name, payload)
            event(f"accepted {payload.kind}")
        self.world.do_duties()

    @rule(name=PEOPLE, bond=st.just(0) | BONDS, files=FILES)
    def publish(self, name, bond, files):
        self.send(name, PublishClaim("So.", bond, files))

    @rule(pick=PICKS, bond=st.none() | BONDS)
    def bond_or_retract(self, pick, bond):
        claim = self.pick_claim(pick, lambda claim: not claim.challenges)
        payload = BondClaim(claim.id, bond) if bond else RetractClaim(claim.id)
        self.send(name_of(claim.creator), payload)

    @rule(name=PEOPLE, pick=PICKS, files=FILES, kind=st.sampled_from([FileChallenge, AddEvidence]))
    def argue(self, name, pick, files, kind):
        self.send(name, kind(self.pick_claim(pick, lambda c: c.holds_bond).id, "No.", files))

    @rule(name=PEOPLE, answerer=st.none() | PEOPLE, pick=PICKS, files=FILES)
    def reopen(self, name, answerer, pick, files):
        claim = self.pick_claim(pick, lambda claim: claim.status in SETTLED)
        self.send(name, ReopenClaim(claim.id, "New.", files))
        if answerer:
            self.send(answerer, AnswerReopening(claim.id, "Old."))

    @rule(name=PEOPLE)
    def appeal(self, name):
        for challenge in self.rows(CHALLENGES):
            if challenge.status == "decided":
                loser = challenge.get_party(challenge.verdict.opposite)
                self.send(name_of(loser) if loser else name, Appeal(challenge.claim, "Wrong."))

    @rule(choices=st.lists(CHOICES, max_size=7), assessment=st.sampled_from(["Why.", "Why.", ""]))
    def vote_as_they_like(self, choices, assessment):
        for panel in self.rows(PANELS):
            if panel.phase == "sealing":
                self.world.vote(panel.summons.case, choices, assessment)

    @rule(choice=st.sampled_from([UPHOLD, REFUTE]))
    def vote_as_one(self, choice):
        self.vote_as_they_like([choice] * JURORS, "Why.")

    @rule()
    def recuse(self):
        for key, _ in OPEN_SEATS.under(self.world.state, b"", limit=1):
            self.send(name_of(key[:20]), Recuse(key[20:]))

    @rule(ratings=st.lists(st.sampled_from(Rating), min_size=1, max_size=4))
    def rate(self, ratings):
        world = self.world
        for (key, _), rating in zip(ASSIGNMENTS.under(world.state, b""), ratings, strict=False):
            panel = PANELS.require(world.state, key[20:-20])
            with suppress(Refusal):
                signed = sign_rating(world, panel, name_of(key[-20:]), name_of(key[:20]), rating)
                send_anonymously(world, signed)
                event("accepted review.rate")

    @rule(name=PEOPLE, payload=st.sampled_from([Enlist(), Enlist(1), Pause(), PauseReviewer()]))
    def change_offer(self, name, payload):
        self.send(name, payload)

    @rule(offline=st.sampled_from([(), (), ("juror7", "juror8", "juror9"), CONTRIBUTORS]))
    def lose_nodes(self, offline):
        self.world.offline = set(offline)

    @rule(minutes=st.sampled_from([1, 10, 30]))
    def pass_time(self, minutes):
        wait(self.world, minutes * MINUTE)

    @invariant()
    def supply_and_escrows_add_up(self):
        check_invariants(self.world.state)

    def teardown(self):
        if hasattr(self, "world"):
            self.let_all_deadlines_pass()
            self.check_nothing_is_left()
            self.check_splits_are_paid_exactly()
            self.check_no_party_was_seated()

    def let_all_deadlines_pass(self):
        for _ in range(200):
            wait(self.world, RULES.challenge_period)
            if all(claim.status not in ("open", "contested") for claim in self.rows(CLAIMS)):
                return
        raise AssertionError("a case hangs")

    def check_nothing_is_left(self):
        check_invariants(state := self.world.state)
        assert not any(get_balance(state, r.id) for r in self.rows(CLAIMS) + self.rows(PANELS))
        for table in (OPEN_SEATS, OPEN_CHALLENGES, WINDOWS, ASSIGNMENTS, EXHIBITS):
            assert not any(self.rows(table)), table.name

    def check_splits_are_paid_exactly(self):
        events = self.world.events
        for at, split in enumerate(events):
            if isinstance(split, BondSplit):
                event(f"split {split.bond}, forfeited: {split.is_forfeited}")
                moves = events[at + 1 :][: len(split.payouts)]
                assert all(isinstance(m, CreditsMoved) and m.source == split.claim for m in moves)
                assert [(m.to, m.amount) for m in moves] == [
                    (p.to, p.amount) for p in split.payouts
                ]
                assert sum(move.amount for move in moves) == split.amount
        lost = [(s.challenge, s.amount) for s in self.world.get_events(BondSplit) if s.is_forfeited]
        assert sorted(lost) == sorted(
            (challenge.id, stake.amount)
            for challenge in self.rows(CHALLENGES)
            for stake in challenge.stakes
            if challenge.hearings and challenge.hearings[stake.level].verdict != "undecided"
            if stake.side is not challenge.verdict
        )

    def check_no_party_was_seated(self):
        parties = {(claim.id, claim.creator) for claim in self.rows(CLAIMS)}
        for each in self.world.events:
            if isinstance(each, StakePosted):
                parties.add((each.claim, each.party))
            elif isinstance(each, SeatTaken):
                assert (each.case, each.juror) not in parties


TestCourt = pytest.mark.slow(Court.TestCase)
TestCourt.settings = settings(
    max_examples=120,
    stateful_step_count=50,
    deadline=None,
    derandomize=True,
    suppress_health_check=list(HealthCheck),
)
