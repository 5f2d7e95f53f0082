"""A community of 24 on real daemons: its feed, and a market on a scam."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest

from jurat_devnet.layout import Plan
from jurat_devnet.waiting import wait_for
from jurat_node.rpc.methods.accounts import account_get
from jurat_node.rpc.methods.bets import position_list
from jurat_node.rpc.methods.markets import market_get, market_list_by_subject
from jurat_node.rpc.methods.members import member_list, membership_list
from jurat_node.rpc.methods.motions import motion_list
from jurat_node.rpc.methods.panels import ballot_cast, panel_get
from jurat_node.rpc.methods.posts import feed_get, post_list, post_list_by_author
from jurat_node.rpc.methods.trades import trade_list
from jurat_protocol.feeds.communities import JoinCommunity
from jurat_protocol.feeds.members import APPROVE, REJECT
from jurat_protocol.feeds.moderation import RESTORE, UPHOLD
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.juries.model import Phase
from jurat_protocol.markets.betting import PlaceBet
from jurat_protocol.markets.model import MarketStatus
from jurat_protocol.markets.positions import Side
from jurat_protocol.params import QUICK
from jurat_protocol.posts import PostStatus
from jurat_protocol.values import CREDIT
from tests.functional.support import jurat, jurat_as, run_jurat, running_devnet

SCAM = "https://free-credits.example/claim"
OTHER_SPELLING = "HTTP://www.Free-Credits.example:80/claim/?utm_source=mail#now"
READERS = tuple(f"reader{n}" for n in range(23))
YES = [APPROVE] * 4 + [REJECT]


@pytest.fixture(scope="module")
def devnet(tmp_path_factory):
    plan = Plan(nodes=3, extra_accounts=READERS)
    with running_devnet(tmp_path_factory.mktemp("feeds"), plan) as running:
        yield running


def vote(devnet, case, round_number, choices):
    def get_panel(phase):
        panel = devnet.get_client().call(panel_get, case)
        return panel if (panel.round, panel.phase) == (round_number, phase) else None

    def cast(seat, choice):
        voter = devnet.get_account(seat.juror.address)
        devnet.get_client(voter.node).call(ballot_cast, case, choice, "", voter.address)

    panel = wait_for("the draw", lambda: get_panel(Phase.SEALING))
    devnet.agree()
    with ThreadPoolExecutor(len(choices)) as threads:
        assert len(list(threads.map(cast, panel.seats, choices))) == panel.size
    client = devnet.get_client()
    wait_for("the tally", lambda: client.call(panel_get, panel.id).phase is Phase.CLOSED)


def test_posts_are_published_rejected_deleted_and_restored(devnet):
    client, home = devnet.get_client(), ("--home", devnet.get_home("node1").path)
    town = bytes.fromhex(jurat_as(devnet, "alice", "community", "found", "town", "News.")["id"])
    jurat_as(devnet, READERS[0], "community", "join", "town")
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(lambda name: devnet.send(name, JoinCommunity(town)), READERS[1:]))

    def read_feed(**options):
        devnet.agree()
        return [post.id for post in client.call(feed_get, town, **options).items]

    submit = ("post", "submit", "town", "[b]Bridge shut[/b]")
    good = bytes.fromhex(jurat_as(devnet, "reader1", *submit)["id"])
    bad = devnet.send("reader2", SubmitPost(town, "Buy my pills.")).id
    disputed = devnet.send("reader3", SubmitPost(town, url="https://example.org/fair")).id
    vote(devnet, bad, 1, [REJECT] * 5)
    for post in (disputed, good):
        vote(devnet, post, 1, YES)
        vote(devnet, post, 2, YES)
    assert read_feed() == [good, disputed]
    assert [post.id for post in client.call(post_list, town, PostStatus.REJECTED).items] == [bad]

    editor = client.call(member_list, town).items[0].account.name
    jurat_as(devnet, editor, "post", "delete", disputed.hex()[:14], "Old news.")
    assert read_feed() == [good]
    appellant = "reader4" if editor != "reader4" else "reader5"
    jurat_as(devnet, appellant, "post", "appeal", disputed.hex()[:14], "It is this week.")
    vote(devnet, disputed, 3, [RESTORE] * 5 + [UPHOLD] * 2)
    assert read_feed() == [good, disputed]

    why = jurat("post", "why", disputed.hex(), *home)
    assert why["summary"] == "In the feed: it was deleted, and a jury restored it on appeal."
    assert (why["deletion"]["editor"]["name"], why["appeal"]["is_granted"]) == (editor, True)
    assert [len(stage["rating_changes"]) for stage in why["stages"]] == [5, 5, 9]
    assert "lost the appeal" in run_jurat("post", "why", disputed.hex(), *home).stdout
    members = client.call(member_list, town).items
    assert sum(member.rating for member in members) == pytest.approx(24 * 800)

    page = client.call(feed_get, town, limit=1)
    assert read_feed(after=page.next) == [disputed]
    author = devnet.get_account("reader3").address
    assert [post.id for post in client.call(post_list_by_author, author).items] == [disputed]
    assert [each.community for each in client.call(membership_list, author).items] == [town]

    devnet.send("bob", PlaceBet(Side.DOWN, CREDIT, disputed))
    assert read_feed(hide_flagged=True) == [good]
    shown = run_jurat("feed", "town", *home).stdout
    assert [each["id"] for each in jurat("post", "search", "bridge", *home)["items"]] == [
        good.hex()
    ]
    assert "[b]Bridge shut[/b]" in shown and shown.count("flagged") == 1

    proposal = ("community", "propose", "town", "Slower.", "--cooldown", "1h")
    vote(devnet, bytes.fromhex(jurat_as(devnet, "alice", *proposal)["id"]), 1, [APPROVE])
    assert [each.status for each in client.call(motion_list, town).items] == ["approved"]
    assert jurat_as(devnet, "alice", *submit, status=1)["error"]["code"] == "too_soon"
    assert list(devnet.agree()) == devnet.names


def test_a_scam_link_is_flagged_audited_and_paid_out(devnet):
    client, home = devnet.get_client("node3"), ("--home", devnet.get_home("node3").path)

    def get_balance(name):
        return client.call(account_get, devnet.get_account(name).address).balance

    def wait_for_market(what, is_ready):
        wait_for(what, lambda: is_ready(client.call(market_get, url=SCAM)))
        devnet.agree()
        return client.call(market_get, url=SCAM)

    first = jurat_as(devnet, "bob", "market", "bet", SCAM, "down", "30")
    devnet.agree(first["height"])
    for name in devnet.names:
        market = devnet.get_client(name).call(market_get, url=OTHER_SPELLING)
        [trade] = devnet.get_client(name).call(trade_list, market.id).items
        assert market.is_flagged and trade.is_flagged
        assert trade.height == first["height"]

    jurat_as(devnet, "alice", "market", "bet", OTHER_SPELLING, "up", "30")
    devnet.agree()
    quote = jurat("market", "quote", SCAM, "down", "5", *home)
    limit = ("market", "bet", SCAM, "down", "5", "--min-return")
    refused = jurat_as(devnet, "juror1a", *limit, Decimal(quote["returns"]) + 1, status=1)
    assert refused["error"]["code"] == "price_moved"
    jurat_as(devnet, "juror1a", *limit, quote["returns"])

    devnet.advance(QUICK.markets.betting_period)
    market = wait_for_market("the audit's jury", lambda now: now.panels and now.panels[0].seats)
    [panel] = market.panels
    jurors = [devnet.get_account(seat.juror.address) for seat in panel.seats]
    assert "juror1a" not in [each.name for each in (*jurors, *panel.bench)]
    for juror in jurors:
        devnet.get_client(juror.node).call(ballot_cast, market.id, "spam", "", juror.address)
    market = wait_for_market("the payout", lambda now: now.status is MarketStatus.SETTLED)

    def get_gain(name):
        return Decimal(get_balance(name) - devnet.get_account(name).balance) / CREDIT

    assert (get_gain("alice"), round(get_gain("bob"), 3)) == (-30, Decimal("22.5"))
    assert get_gain("juror1a") == Decimal(quote["win"])
    assert {get_gain(juror.name) for juror in jurors} == {Decimal(market.fees // 5) / CREDIT}
    assert market.fees > 0
    assert list(devnet.agree()) == devnet.names

    assert "a jury found it spam" in run_jurat("market", "show", SCAM, *home).stdout
    listed = jurat("market", "list", "--flagged", "--status", "settled", *home)["items"]
    [held] = jurat("market", "holdings", "alice", *home)["items"]
    assert held["market"]["id"] == market.id.hex()
    assert [each["id"] for each in listed].count(market.id.hex()) == 1
    assert [each.id for each in client.call(market_list_by_subject, url=SCAM).items] == [market.id]
    for method in (trade_list, position_list):
        start = client.call(method, market.id, limit=2)
        rest = client.call(method, market.id, after=start.next)
        assert len({each.bettor for each in start.items + rest.items}) == 3
        assert (len(rest.items), rest.next) == (1, None)
