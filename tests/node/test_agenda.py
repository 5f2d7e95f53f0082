"""What an account is told that it has ahead of it, on the periods of a real network."""

from contextlib import closing
from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from jurat_devnet.world import World, address_of
from jurat_node.home import Home
from jurat_node.home.config import AlertsConfig, Config
from jurat_node.log.replica import Replica
from jurat_node.rpc.methods.accounts import duty_list
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.service.webhook import Webhook
from jurat_protocol.claims.appeals import Appeal
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.reopening import AnswerReopening, ReopenClaim
from jurat_protocol.params import QUICK
from jurat_protocol.params.claims import REAL
from jurat_protocol.transition import apply
from jurat_protocol.values import CREDIT, DAY, HOUR
from jurat_storage.store import Store
from tests.court.support import BOND, MEMBERS, contest, decide, file_called, wait

RULES = replace(REAL, jury=replace(REAL.jury, seats=3, bench=0))


class Court(World):
    """A world in which alice's claim is challenged by bob, and a node that follows it."""

    def open(self, path):
        self.store, self.home = Store(path / "log", self.genesis), Home(path)
        self.claim, self.held = contest(self), []
        return closing(self.store)

    @property
    def node(self):
        store = self.store
        for time_ns, records in self.log[store.tip.head.height :]:
            store.append(apply(store.rows, store.tip, time_ns, records), records)
        return SimpleNamespace(
            replica=Replica(store, self.genesis, self.home.conflict),
            names=SimpleNamespace(name_of=lambda _: None),
            wallet=SimpleNamespace(get_accounts=lambda: list(map(address_of, self.held))),
            config=Config(alerts=AlertsConfig("https://hooks.example/", notice="6h")),
            home=self.home,
            failing_duties={},
        )

    def hear(self, choice):
        wait(self, RULES.evidence_period)
        decide(self, self.claim, choice)

    def reopen(self, name):
        self.send(name, ReopenClaim(self.claim, "There is more.", (file_called("new"),)))

    async def list_duties(self, name):
        return (await duty_list.handler(self.node, address_of(name), ahead=True)).items

    async def list_moves(self, name):
        return [(duty.kind, duty.status) for duty in await self.list_duties(name)]

    async def list_alerts(self, name, node=None):
        self.held = [name]
        return [alert async for alert in Webhook(node or self.node)._find_alerts()]


@pytest.fixture
def court(tmp_path):
    world = Court.of(MEMBERS, [f"juror{n}" for n in range(12)], replace(QUICK, claims=RULES))
    with world.open(tmp_path):
        yield world


async def test_a_sealed_ballot_has_its_reveal_listed(court):
    wait(court, RULES.evidence_period)
    juror = court.get_seated(court.claim)[0]
    court.vote(court.claim, [REFUTE])
    [duty] = await court.list_duties(juror)
    assert (duty.kind, duty.status, duty.is_automatic) == ("ballot.reveal", "coming", True)
    assert (duty.due.left, duty.penalty) == (RULES.jury.reveal_period, 2 * CREDIT)
    # A program that sends what `duty_list` names would have this one refused.
    assert (await duty_list.handler(court.node, address_of(juror))).items == []
    assert await court.list_alerts(juror) == []

    node = court.node
    node.failing_duties[address_of(juror), duty.kind, duty.subject] = "The cause."
    [alert] = await court.list_alerts(juror, node)
    assert (alert.kind, alert.duty.failure) == ("duty.failing", "The cause.")


async def test_a_juror_whose_ballot_is_in_escrow_is_not_told_to_stay(court):
    wait(court, RULES.evidence_period)
    juror = court.get_seated(court.claim)[0]
    court.vote(court.claim, [REFUTE], escrowed=True)
    [duty] = await court.list_duties(juror)
    assert duty.explanation.startswith("The node can be off")


async def test_being_challenged_raises_an_alert_and_then_a_reminder(court):
    [alert] = await court.list_alerts("alice")
    assert "Your claim has been challenged." in alert.text
    assert (alert.duty.kind, alert.duty.penalty) == ("claim.evidence", BOND)
    assert 2 * DAY - HOUR < alert.duty.due.left <= 2 * DAY
    assert await court.list_alerts("bob") == []
    court.advance(2 * DAY - HOUR)
    again, reminder = await court.list_alerts("alice")
    assert (again.id, reminder.kind) == (alert.id, "duty.due_soon")


async def test_a_deadline_that_moves_with_the_clock_is_announced_once(court):
    wait(court, RULES.evidence_period)
    [first] = await court.list_alerts("alice")
    court.advance(HOUR)
    [second] = await court.list_alerts("alice")
    assert (first.id, first.duty.status) == (second.id, "coming")


async def test_the_loser_hears_of_the_appeal_window_and_the_winner_of_the_appeal(court):
    court.hear(REFUTE)
    [alert] = await court.list_alerts("alice")
    assert (alert.duty.kind, alert.duty.status) == ("claim.appeal", "optional")
    assert (alert.duty.due.left, alert.duty.penalty) == (RULES.appeal_period, BOND)
    assert await court.list_moves("bob") == []
    court.send("alice", Appeal(court.claim, "They misread it."))
    assert await court.list_moves("alice") == []
    assert "has been appealed" in (await court.list_alerts("bob"))[0].text


@pytest.mark.parametrize(
    ("choice", "winner", "loser"), [(UPHOLD, "alice", "bob"), (REFUTE, "bob", "alice")]
)
async def test_a_reopening_is_told_to_the_winner_alone(court, choice, winner, loser):
    court.hear(choice)
    wait(court, RULES.challenge_period)
    assert await court.list_moves(loser) == []
    court.reopen("carol")
    [alert] = await court.list_alerts(winner)
    assert (alert.duty.kind, alert.duty.due.left) == ("claim.answer", RULES.answer_period)
    assert [await court.list_moves(name) for name in (loser, "carol", "dave")] == [[], [], []]
    court.send("dave", AnswerReopening(court.claim, "It stands."))
    assert await court.list_moves(winner) == []
    assert await court.list_moves("carol") == [("claim.evidence", "optional")]


async def test_a_winner_who_missed_the_reopening_hears_of_its_appeal_window(court):
    court.hear(REFUTE)
    wait(court, RULES.challenge_period)
    court.reopen("carol")
    wait(court, RULES.answer_period)
    decide(court, court.claim, UPHOLD)
    assert await court.list_moves("bob") == [("claim.appeal", "optional")]


@pytest.mark.parametrize(
    ("lost", "won", "name"), [(REFUTE, UPHOLD, "alice"), (UPHOLD, REFUTE, "bob")]
)
async def test_the_quote_for_an_appeal_is_what_a_win_pays(court, lost, won, name):
    court.hear(lost)
    offer = (await claim_get.handler(court.node, court.claim)).challenges[0].appeal
    before = court.get_balance(name)
    court.send(name, Appeal(court.claim, "They misread it."))
    court.do_duties()
    decide(court, court.claim, won)
    wait(court, RULES.challenge_period)
    assert (offer.saved, offer.prize) == (BOND, 60 * CREDIT)
    assert court.get_balance(name) - before == offer.saved + offer.prize - offer.jury_costs
