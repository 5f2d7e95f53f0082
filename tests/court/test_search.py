"""The RPC's views of a world's log, through the real store and its indexes."""

from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from jurat_devnet.world import address_of
from jurat_node.formats.forms import InvalidValue
from jurat_node.log.replica import Replica
from jurat_node.rpc.methods.claim_search import Order, claim_list
from jurat_node.views import claims as views
from jurat_node.views import sifting
from jurat_protocol.claims.hearings import REFUTE
from jurat_protocol.claims.model import ClaimStatus
from jurat_protocol.claims.publishing import PublishClaim, RetractClaim
from jurat_protocol.transition import apply
from jurat_protocol.values import CREDIT
from jurat_storage import search
from jurat_storage.store import Store
from tests.court.support import contest, decide, make_world, wait

SMALL = PublishClaim("A small Bridge by the café.", CREDIT, url="https://a.example/x", topic="Town")
CLAIMS = {
    "large": PublishClaim("A large bridge.", 1_023 * CREDIT),
    "small": SMALL,
    "unbonded": replace(SMALL, text="東京の橋 is a bridge.", bond=0, topic=""),
    "retracted": PublishClaim("A boast of a bridge.", 5_000 * CREDIT),
    "other": PublishClaim("A tunnel.", 3 * CREDIT, topic="town"),
}


@pytest.fixture(scope="module")
def court(tmp_path_factory):
    world = make_world()
    ids = {"refuted": contest(world, text="A false bridge.")}
    decide(world, ids["refuted"], REFUTE)
    wait(world)
    ids |= {name: world.send("carol", claim) for name, claim in CLAIMS.items()}
    world.send("carol", RetractClaim(ids["retracted"]))
    directory = tmp_path_factory.mktemp("store")
    store = Store(directory, world.genesis)
    for time_ns, records in world.log:
        store.append(apply(store.rows, store.tip, time_ns, records), records)
    replica = Replica(store, world.genesis, directory)
    yield SimpleNamespace(replica=replica, names=SimpleNamespace(name_of=lambda _: None), ids=ids)
    store.close()


async def find(court, **query):
    names, found, after = {value: name for name, value in court.ids.items()}, [], None
    while True:
        page = await claim_list.handler(court, after=after, limit=2, **query)
        found += [names[each.id] for each in page.items]
        if (after := page.next) is None:
            return found


@pytest.mark.parametrize("is_crowded", [False, True])
@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({"text": "bridge"}, ["large", "small", "retracted", "unbonded", "refuted"]),
        ({"text": "CAFE, bridge!"}, ["small"]),
        ({"text": "東京"}, ["unbonded"]),
        ({"text": "did"}, []),
        ({"url": "HTTP://A.example/x?utm_source=y"}, ["small", "unbonded"]),
        ({"topic": "TOWN"}, ["other", "small"]),
        ({"creator": address_of("alice")}, ["refuted"]),
        ({"status": ClaimStatus.OPEN, "text": "bridge"}, ["large", "small"]),
    ],
)
async def test_searches_come_in_the_order_of_rank(court, monkeypatch, is_crowded, query, expected):
    if is_crowded:
        monkeypatch.setattr(search, "MAX_SORTED", 0)
        monkeypatch.setattr(sifting, "MAX_EXAMINED", 2)
    assert await find(court, order=Order.RANK, **query) == expected


async def test_rank_is_the_logarithm_of_the_bond_and_says_so(court):
    first, *_, last = (await claim_list.handler(court, order=Order.RANK)).items
    assert (first.rank, first.why) == (10, "A bond of 1023 is at risk: log2(1 + 1023).")
    assert last.rank < 0 and "refuted" in last.why


async def test_flagged_claims_are_marked_or_hidden(court, monkeypatch):
    monkeypatch.setattr(views, "is_flagged", lambda _, claim: claim == court.ids["other"])
    page = await claim_list.handler(court, topic="town")
    assert [each.is_flagged for each in page.items] == [True, False]
    assert await find(court, topic="town", hide_flagged=True) == ["small"]


async def test_a_search_without_a_word_is_refused(court):
    with pytest.raises(InvalidValue):
        await find(court, text="?!")
