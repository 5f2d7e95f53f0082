"""Closed panels leave the state, and readers find them in the log for as long as it is kept."""

from contextlib import closing
from random import Random
from types import SimpleNamespace

import pytest

from jurat_devnet.lab.abuse.stories.load import RING, weigh_state
from jurat_devnet.world import CONTRIBUTORS, World, address_of
from jurat_node.log.replica import Replica
from jurat_node.rpc.methods.panels import panel_get
from jurat_node.rpc.methods.post_reasons import post_why
from jurat_node.views.archive import PRUNED_ASSESSMENT, PRUNED_PANELS
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.feeds.communities import FoundCommunity, JoinCommunity
from jurat_protocol.feeds.moderation import AppealPost
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.juries.archiving import ARCHIVE
from jurat_protocol.juries.model import ASSESSMENTS, PANELS
from jurat_protocol.ledger.accounts import QuotaExceeded, get_account, get_bytes_left
from jurat_protocol.params.feeds import Amendment
from jurat_protocol.params.paths import with_values
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import DAY, HOUR, MAX_TIMESTAMP
from jurat_storage.database import ARCHIVED, Pruned, StorageError
from jurat_storage.pruning import prune_some
from jurat_storage.store import Store
from tests.court.support import contest
from tests.feeds.town import NO, YES, Town

MEMBERS = [f"m{n}" for n in range(12)]


def make_town(**values):
    params = with_values(get_preset("quick"), {"ledger.archive_after": HOUR, **values})
    town = Town.of(["alice", "bob"], MEMBERS, params)
    town.id = town.send("m0", FoundCommunity("town", "Local news."))
    town.send_all((name, JoinCommunity(town.id)) for name in MEMBERS[1:])
    return town


@pytest.fixture(scope="module")
def story():
    town = make_town()
    post = town.post(YES)
    claim = contest(town)
    town.vote(claim, ["refute"] * 5)
    for _ in range(3):
        town.advance(DAY)
    return town, post, claim


@pytest.fixture
def node(story, tmp_path):
    town = story[0]
    with closing(Store(tmp_path / "log", town.genesis)) as store:
        replica = Replica(store, town.genesis, tmp_path / "conflict")
        for time_ns, records in town.log:
            replica.execute(time_ns, records)
            replica.commit()
        yield SimpleNamespace(replica=replica, names=SimpleNamespace(name_of=lambda _: None))


def prune(store):
    store.certified_height = store.tip.head.height
    while prune_some(store, MAX_TIMESTAMP, store.tip.head.height):
        pass


def test_the_state_keeps_two_hashes_and_the_panel_that_a_reopening_would_read(story):
    state, claim = story[0].state, story[2]
    assert [panel.summons.case for _, panel in PANELS.under(state, b"")] == [claim]
    assert (ASSESSMENTS.under(state, b""), len(ARCHIVE.under(state, b""))) == ([], 2)
    check_invariants(state)


async def test_a_node_with_the_log_still_shows_every_ballot(story, node):
    _, post, claim = story
    [stage] = (await post_why.handler(node, post)).stages
    for panel in (stage.panel, await panel_get.handler(node, claim)):
        assert [seat.assessment for seat in panel.seats] == ["My reasons."] * 5


async def test_a_pruned_node_says_what_it_lacks(story, node):
    _, post, claim = story
    prune(node.replica.store)
    assert not list(node.replica.store.database.scan(ARCHIVED, ARCHIVED + b"\xff"))
    reasons = await post_why.handler(node, post)
    assert reasons.is_in_feed and PRUNED_PANELS in reasons.summary
    with pytest.raises(Pruned, match="archived ballots"):
        await panel_get.handler(node, post)
    jury = await panel_get.handler(node, claim)
    assert {(seat.choice, seat.assessment) for seat in jury.seats} == {
        ("refute", PRUNED_ASSESSMENT)
    }
    check_invariants(node.replica.view())


async def test_an_altered_archive_fails_its_hash(story, node):
    database = node.replica.store.database
    stored = database.scan(ARCHIVED, ARCHIVED + b"\xff")
    database.write([(key, rows.replace(b"My", b"No")) for key, rows in stored])
    with pytest.raises(StorageError, match="damaged"):
        await panel_get.handler(node, story[2])


def test_a_rejected_posts_panel_stays_for_as_long_as_an_appeal_needs_it():
    town = make_town()
    post = town.post(NO)
    town.advance(12 * HOUR)
    town.open("m1", AppealPost(post, "It is true."))
    town.vote(post, ["restore"] * 7)
    town.advance(DAY)
    assert town.status(post) == "published"
    assert PANELS.under(town.state, b"") == []
    check_invariants(town.state)


def test_a_ballots_text_counts_against_the_quota_but_no_quota_keeps_a_juror_from_voting():
    town = make_town(**{"ledger.quota_bytes": 4_096, "ledger.quota_period": DAY})
    post, claim = town.post(), contest(town)
    town.send_all((name, PublishClaim("a" * 3_550)) for name in MEMBERS[2:])
    for case, choice, free in ((post, "approve", 0), (claim, "refute", 512)):
        juror = next(name for name in town.get_seated(case) if name in MEMBERS[2:])
        with pytest.raises(QuotaExceeded):
            town.send(juror, town.make_ballot(juror, case, choice, "a" * (free + 512)))
        town.send(juror, town.make_ballot(juror, case, choice, "a" * free))
        assert town.get_panel(case).get_seat(address_of(juror)).status == "sealed"


def test_what_a_free_account_adds_in_a_day_is_as_the_manual_says():
    """Its whole quota goes into posts, on each of which 19 others vote, and always differently."""
    world, dice = World.of([], params=get_preset("real")), Random(0)
    for number, name in enumerate(RING):
        world.sponsor(name, by=CONTRIBUTORS[number % len(CONTRIBUTORS)])
    settings = Amendment(first_seats=19, second_seats=19, daily_reviews=1_000, cooldown=0)
    town = world.send(RING[1], FoundCommunity("ring", "Our own.", settings))
    world.send_all((name, JoinCommunity(town)) for name in (RING[0], *RING[2:]))
    world.advance(DAY)
    world.run_block(after=DAY)
    before = weigh_state(world)

    posts = world.send_all((RING[0], SubmitPost(town, "a" * 130)) for _ in range(100))
    assert get_bytes_left(world.state, get_account(world.state, address_of(RING[0]))) < 1_000
    world.do_duties()
    for post in posts * 2:
        world.vote(post, dice.choices(("approve", "reject"), (2, 1), k=19), assessment="")
    world.run_block(after=DAY)
    world.run_block()
    at_once = weigh_state(world) - before
    for _ in range(3):
        world.advance(10 * DAY)
    assert at_once < 250_000 and weigh_state(world) - before < 75_000


def test_founding_communities_leaves_the_most_for_good():
    world = World.of([], params=get_preset("real"))
    world.sponsor("free")
    before = weigh_state(world)
    world.send_all(("free", FoundCommunity(f"town{n}", "a" * 150)) for n in range(100))
    world.run_block(after=DAY)
    assert weigh_state(world) - before < 150_000
