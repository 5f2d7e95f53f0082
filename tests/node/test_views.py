"""The RPC's methods on a world's log, through the real store, with no daemon."""

from contextlib import ExitStack, closing
from itertools import repeat
from types import SimpleNamespace

import pytest

from jurat_devnet.reference.survey import list_methods
from jurat_node.formats.forms import InvalidValue, from_json, to_json
from jurat_node.log.replica import Replica
from jurat_node.rpc import stream
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.credentials import credential_verify
from jurat_node.rpc.methods.post_reasons import post_why
from jurat_node.rpc.methods.stakes import bond_quote
from jurat_protocol.claims.hearings import UPHOLD
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.errors import NotFound
from jurat_protocol.params.identity import CredentialKind
from jurat_protocol.transition import apply
from jurat_protocol.values import CREDIT
from jurat_storage.store import Store
from tests.court.support import RULES, contest, decide, make_world, wait
from tests.feeds.town import Town
from tests.identity.test_credentials import document_of, sign_elsewhere
from tests.node.test_snapshots import prune


@pytest.fixture
def node_of(tmp_path):
    def replay(world):
        store = stores.enter_context(closing(Store(tmp_path, world.genesis)))
        for time_ns, records in world.log:
            store.append(apply(store.rows, store.tip, time_ns, records), records)
        replica = Replica(store, world.genesis, tmp_path)
        return SimpleNamespace(replica=replica, names=SimpleNamespace(name_of=lambda _: None))

    with ExitStack() as stores:
        yield replay


async def test_challenges_come_in_pages_with_their_own_panels(node_of):
    world = make_world(jurors=20)
    claim = contest(world, ("bob", "carol", "dave"))
    decide(world, claim, UPHOLD)
    wait(world)
    node = node_of(world)
    whole = await claim_get.handler(node, claim)
    first = await claim_get.handler(node, claim, limit=2)
    second = await claim_get.handler(node, claim, first.next, 2)
    assert (len(whole.challenges), len(whole.panels), whole.next, second.next) == (3, 2, None, None)
    assert first.challenges + second.challenges == whole.challenges
    for page in (first, second):
        heard = {hearing.panel for each in page.challenges for hearing in each.hearings}
        assert {panel.id for panel in page.panels} == heard


async def test_a_claim_with_no_bond_is_quoted_by_todays_rules(node_of):
    world = make_world()
    claim = world.send("alice", PublishClaim("An invented claim."))
    node = node_of(world)
    assert await bond_quote.handler(node, CREDIT, claim) == await bond_quote.handler(node, CREDIT)
    with pytest.raises(InvalidValue, match="appeals"):
        await bond_quote.handler(node, CREDIT, appeals=RULES.max_appeals + 1)


async def test_a_post_is_explained_after_its_events_are_pruned(node_of):
    town = Town.with_members(6)
    post = town.post(repeat("approve"))
    town.advance(1)
    node = node_of(town)
    assert (await post_why.handler(node, post)).stages[0].rating_changes is not None
    store = node.replica.store
    store.certified_height = store.tip.head.height  # A world has no certificates.
    prune(store, store.certified_height - 1)
    why = await post_why.handler(node, post)
    assert (why.is_in_feed, why.stages[0].rating_changes) == (True, None)


@pytest.mark.parametrize("end", ["9999-12-31T23:59:59Z", "9999-12-31T23:59:59-05:00"])
async def test_a_credential_that_never_ends_can_be_shown(node_of, end):
    world = make_world()
    document = document_of(world.issue("alice", CredentialKind.KYC, "a").jwt)
    jwt = sign_elsewhere(document | {"validFrom": "2001-01-01T00:00:00Z", "validUntil": end})
    found = await credential_verify.handler(node_of(world), jwt)
    assert from_json(to_json(found), type(found)).credential.valid_until is None


async def test_a_stream_of_events_ends_at_a_refusal():
    async def refuse(*_):
        raise NotFound("No such case.")

    chunks = stream._follow(refuse, {}, {"items": [], "cursor": "00"})
    assert [chunk async for chunk in chunks] == [b"id: 00\n\n"]


def test_no_two_results_share_a_name():
    """The reference, the promises and generators of clients all know a result by its name."""
    fields = {}

    def visit(schema):
        if (properties := schema.get("properties")) is not None:
            assert fields.setdefault(schema["title"], list(properties)) == list(properties)
        for part in (*(properties or {}).values(), *schema.get("oneOf", ()), schema.get("items")):
            visit(part) if part else None

    for method in list_methods():
        visit(method.result.schema)
    assert "ClaimView" in fields
