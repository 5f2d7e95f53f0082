import pytest

from jurat_devnet.world import World, address_of
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.feeds.communities import FoundCommunity, JoinCommunity
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.identity.credentials import RevokeCredential
from jurat_protocol.juries.panels import PanelClosed, PanelDrawn
from jurat_protocol.ledger.accounts import QuotaExceeded
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.params.feeds import Amendment
from jurat_protocol.params.paths import with_values
from jurat_protocol.records import read_record
from jurat_protocol.reviews.assignments import ReviewersDrawn
from jurat_protocol.reviews.reviewers import REVIEWERS
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.transition import apply
from jurat_protocol.values import DAY, HOUR
from jurat_protocol.work import ED25519_CHECK
from tests.court.support import VIEWERS, contest, decide, enlist_reviewers

SMALL = with_values(get_preset("quick"), {"ledger.block_work": 10_000})
MEMBERS = [f"m{n}" for n in range(8)]
PAY = Transfer(address_of("m1"), 1)


def test_a_refused_record_uses_up_work_and_the_next_can_go_in_a_later_block():
    world = World.of(MEMBERS, params=SMALL)
    issuer = world.state.params.identity.issuers[0].did
    forged = world.sign("m0", RevokeCredential(issuer, bytes(32), 1, b"\xff" * 64))
    honest = world.sign("m0", PAY)
    full = world.run_block([forged, honest])
    assert [each.code for each in full.receipts] == ["bad_signature", "block_full"]
    assert full.work > ED25519_CHECK and not full.changes
    [receipt] = world.run_block([honest]).receipts
    assert receipt.code == "ok" and receipt.id != full.receipts[1].id


def test_the_count_is_the_same_whether_or_not_signatures_were_checked_before():
    world = World.of(MEMBERS, params=SMALL)
    records = [world.sign("m0", PAY) for _ in range(50)]
    checked = {raw: read_record(world.tip.head.network, raw) for raw in records}
    block = world.backend, world.tip, world.tip.head.time_ns, records
    cold, warm = apply(*block), apply(*block, lambda _, raw: checked[raw])
    assert cold == warm
    assert {each.code for each in cold.receipts} == {"ok", "block_full"}


def test_a_full_block_of_transfers_fits_the_real_budget():
    world = World.of(MEMBERS, params=get_preset("real"))
    outcome = world.run_block([world.sign(name, PAY) for name in MEMBERS * 25])
    assert outcome.work * 25 < world.state.params.ledger.stage_work


def test_a_link_is_weighed_in_any_kind_of_record():
    world = World.of(MEMBERS)
    links = ("", "https://" + "例." * 2_000)
    bare, linked = (world.run_block([world.sign("m0", PublishClaim("So.", url=u))]) for u in links)
    assert linked.work > bare.work + 200_000


def test_draws_and_deadlines_that_do_not_fit_wait_and_crowd_out_no_record():
    world = World.of(MEMBERS, params=SMALL)
    town = world.send("m0", FoundCommunity("town", "News.", Amendment(cooldown=0)))
    world.send_all((name, JoinCommunity(town)) for name in MEMBERS[1:])
    world.send_all(("m0", SubmitPost(town, "News.")) for _ in range(40))

    def count_in_blocks(event_type):
        counts = []
        for _ in range(30):
            outcome = world.run_block([world.sign("m0", PAY), *world.sign_duties()])
            assert outcome.receipts[0].code == "ok"
            counts.append(sum(isinstance(each.event, event_type) for each in outcome.events))
        return counts

    drawn = count_in_blocks(PanelDrawn)
    assert sum(drawn) == 40 and max(drawn) < 20
    world.offline.update(MEMBERS)
    for _ in range(2):  # The jurors stay silent, and then so does the bench.
        world.advance(HOUR)
        closed = count_in_blocks(PanelClosed)
    assert 0 < max(closed) < 20
    assert len({each.case for each in world.get_events(PanelClosed)}) == 40
    check_invariants(world.state)


def test_a_free_account_runs_out_of_bytes_until_the_next_day():
    world = World.of([], params=get_preset("real"))
    world.sponsor("free")
    world.send("free", PublishClaim("a" * 20_000))
    with pytest.raises(QuotaExceeded, match="of the quota of 32000"):
        world.send("free", PublishClaim("b" * 20_000))
    world.send("free", PublishClaim("Short."))
    world.advance(DAY)
    world.send("free", PublishClaim("b" * 20_000))


def test_a_draw_retires_lapsed_reviewers_and_goes_on_in_later_blocks():
    params = with_values(SMALL, {"identity.max_credential_lifetime": HOUR})
    world, lapsed = World.of(["alice", "bob", *VIEWERS], MEMBERS, params), []
    for number in range(100):
        lapsed.append(name := f"lapsed{number}")
        world.sponsor(name, by=MEMBERS[number % len(MEMBERS)])
        world.send(name, world.issue(name, world.state.params.identity.verifying_kinds[0], name))
    enlist_reviewers(world, [*VIEWERS, *lapsed])
    world.advance(2 * HOUR)
    decide(world, contest(world), "refute")
    assert len(world.get_events(ReviewersDrawn)) < 5
    for _ in range(4):
        world.run_block()
    rings = [set(each.reviewers) for each in world.get_events(ReviewersDrawn)]
    assert rings == [set(map(address_of, VIEWERS))] * 5
    assert REVIEWERS.get_size(world.state) < 20
