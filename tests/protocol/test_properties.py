"""Random play, sound and unsound, against what must hold after every block."""

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import Bundle, RuleBasedStateMachine, invariant, rule

from jurat_devnet.world import BALANCE, World, address_of
from jurat_protocol import sethash
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.juries.model import ABSTAIN, get_latest_panel
from jurat_protocol.ledger.money import BALANCES
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.transition import ACCEPTED, apply
from jurat_protocol.values import CREDIT, HOUR

JURORS = [f"juror{n}" for n in range(8)]
names = st.sampled_from(["alice", "bob", "carol", *JURORS[:2], "stranger"])
amounts = st.sampled_from([0, 1, CREDIT + 7, 100 * CREDIT, BALANCE, BALANCE + 1])
choices = st.lists(st.sampled_from([REFUTE, UPHOLD, REFUTE, ABSTAIN]), min_size=4, max_size=5)


class Ledger(RuleBasedStateMachine):
    claims = Bundle("claims")

    def __init__(self):
        super().__init__()
        self.world = World.of(["alice", "bob", "carol"], JURORS)
        self.supply = self.count_credits()
        self.sent = [b""]

    def count_credits(self):
        return sum(balance for _, balance in BALANCES.under(self.world.state, b""))

    def run(self, *records):
        """Run a block, and check that it ends as the block of its accepted records alone would."""
        world = self.world
        time_ns = world.tip.head.time_ns + 10**8
        outcome = apply(world.backend, world.tip, time_ns, records)
        accepted = [r for r, x in zip(records, outcome.receipts, strict=True) if x.code == ACCEPTED]
        assert all(receipt.code == ACCEPTED or receipt.message for receipt in outcome.receipts)
        assert world.run_block(accepted).tip == outcome.tip
        self.sent += records
        return outcome.receipts[0].id if records else None

    @rule(transfers=st.lists(st.tuples(names, names, amounts), max_size=4))
    def transfer(self, transfers):
        self.run(*(self.world.sign(a, Transfer(address_of(b), n)) for a, b, n in transfers))

    @rule(target=claims, name=names, bond=amounts, text=st.sampled_from(["A claim.", "Ψ", ""]))
    def publish(self, name, bond, text):
        return self.run(self.world.sign(name, PublishClaim(text, bond)))

    @rule(target=claims, bond=st.integers(CREDIT, 500 * CREDIT), votes=choices)
    def contest(self, bond, votes):
        claim = self.publish("alice", bond, "A claim.")
        self.challenge("bob", claim)
        self.vote(claim, votes)
        return claim

    @rule(name=names, claim=claims)
    def challenge(self, name, claim):
        self.run(self.world.sign(name, FileChallenge(claim, "Wrong.")))
        self.world.do_duties()

    @rule(claim=claims, votes=choices)
    def vote(self, claim, votes):
        if get_latest_panel(self.world.state, claim):
            self.world.vote(claim, votes)

    @rule(data=st.data(), rubbish=st.binary(max_size=80))
    def replay_and_garble(self, data, rubbish):
        old = self.sent[data.draw(st.integers(0, len(self.sent) - 1))]
        self.run(old, rubbish, old[: -len(rubbish)] + rubbish)

    @rule(period=st.integers(0, HOUR))
    def wait(self, period):
        self.world.advance(period)

    @invariant()
    def supply_is_conserved(self):
        assert self.count_credits() == self.supply
        check_invariants(self.world.state)

    @invariant()
    def the_incremental_hash_is_the_hash_of_all_rows(self):
        rows = (sethash.element(*row) for row in self.world.backend.rows.items())
        assert sethash.update(sethash.EMPTY_SUM, rows) == self.world.tip.rows_sum


TestLedger = pytest.mark.slow(Ledger.TestCase)
TestLedger.settings = settings(max_examples=40, stateful_step_count=25)
