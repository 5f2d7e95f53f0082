"""From verdicts to the outbox, on a real store in one process."""

import shutil
from contextlib import closing
from types import SimpleNamespace

import pytest
import trio

from jurat_devnet.lab.abuse.court import BOND, Court, make_evidence
from jurat_node.log.replica import Replica
from jurat_node.outlets import posts
from jurat_node.outlets.labelling import Labelling
from jurat_node.outlets.outbox import Label, Outbox
from jurat_node.outlets.posts import Posts
from jurat_node.system.errors import NodeError
from jurat_node.views.deny.entries import Denial, DenyList, Target
from jurat_protocol.claims.checking import PublishCheck
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.hearings import MISQUOTED, REFUTE, UPHOLD
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.claims.quotations import Stance
from jurat_protocol.claims.reopening import ReopenClaim
from jurat_storage.pruning import prune_some
from jurat_storage.store import Store
from tests.outlets.support import MAYOR, POST, POST_LINK, PROFILE, resolving, until

PAGE = "https://foghorn.example/water"
REFUTED, UPHELD = ("+", PAGE, "refuted"), ("+", PAGE, "upheld")
NOT_REFUTED = ("-", PAGE, "refuted")


class Press:
    """A court, and a node that follows it with an outlet on."""

    def __init__(self, directory, preset):
        self.directory = directory
        self.court = Court(["alice", "bob"], jurors=60 if preset == "real" else 20, preset=preset)
        self.store = Store(directory / "log", self.court.genesis)
        replica = Replica(self.store, self.court.genesis, directory / "conflict")
        self.source = SimpleNamespace(replica=replica, denied=DenyList(directory))
        self.outbox, self._seen = None, 0
        self.restart()

    def restart(self, resolver="", loses_outbox=False):
        if self.outbox:
            self.outbox.close()
        if loses_outbox:
            shutil.rmtree(self.directory / "outlets")
            self._seen = 0
        self.outbox = Outbox(self.directory / "outlets" / "outbox.sqlite")
        self.posts = Posts(self.directory / "posts.json", resolver)
        self.labelling = Labelling(self.source, self.outbox, self.posts)

    def check(self, url=PAGE, choice=None, **fields):
        claim = self.court.send(
            "alice", PublishCheck("Foul.", Stance.FALSE, BOND, url=url, **fields)
        )
        return self.settle(claim, choice) if choice else claim

    def settle(self, claim, choice):
        self.court.decide(claim, choice)
        self.court.close(claim)
        return claim

    def reverse(self, claim, choice=UPHOLD):
        self.court.send("bob", ReopenClaim(claim, "A new test.", make_evidence()))
        self.settle(claim, choice)

    def follow(self):
        for block in self.court.log[self.source.replica.head.height :]:
            self.source.replica.execute(*block)
            self.source.replica.commit()

    async def read_news(self, is_synced=True):
        self.follow()
        await self.labelling.update(is_synced)
        news = self.outbox.select("WHERE number > ? ORDER BY number", self._seen)
        self._seen = self.outbox.head if news else self._seen
        return [("-" if each.is_withdrawal else "+", each.uri, each.value) for each in news]


@pytest.fixture
def press(tmp_path, request):
    press = Press(tmp_path, getattr(request, "param", "quick"))
    yield press
    press.outbox.close()
    press.store.close()


@pytest.mark.parametrize("press", ["quick", "real"], indirect=True)
async def test_only_a_final_verdict_is_labelled_and_a_reversal_withdraws_it(press):
    claim = press.check()
    assert await press.read_news() == []
    press.court.decide(claim, REFUTE)
    assert await press.read_news() == []
    press.court.close(claim)
    assert await press.read_news() == [REFUTED]
    press.court.send("bob", ReopenClaim(claim, "A new test.", make_evidence()))
    press.court.decide(claim, UPHOLD)
    assert await press.read_news() == []
    press.court.close(claim)
    assert await press.read_news() == [NOT_REFUTED, UPHELD]


async def test_a_misquotation_and_a_plain_claim_label_nothing(press):
    plain = press.court.send("alice", PublishClaim("That page lies.", BOND, url=PAGE))
    press.court.send("bob", FileChallenge(plain, "It does not."))
    press.settle(plain, REFUTE)
    press.check(choice=MISQUOTED)
    press.check(url="", choice=REFUTE)
    assert await press.read_news() == []
    claim = press.check(choice=REFUTE)
    assert await press.read_news() == [REFUTED]
    press.reverse(claim, MISQUOTED)
    assert await press.read_news() == [NOT_REFUTED]


async def test_a_page_has_one_value_under_every_spelling_that_was_judged(press):
    spelt = "http://foghorn.example/water?utm_source=%C2%A0"
    first = press.check(choice=REFUTE)
    assert await press.read_news() == [REFUTED]
    press.check(f"{PAGE}?utm_source=open")
    press.check(spelt.replace("%C2%A0", "\u00a0"), REFUTE)
    assert await press.read_news() == [("+", spelt, "refuted")]
    press.reverse(first)
    await press.read_news()
    assert [(e.uri, e.value) for e in press.outbox.list_labels()] == [
        (PAGE, "mixed"),
        (spelt, "mixed"),
    ]


async def test_a_restart_loses_nothing_and_repeats_nothing(press):
    claim = press.check(choice=REFUTE)
    press.follow()
    press.restart()
    assert await press.read_news() == [REFUTED]
    press.restart()
    assert await press.read_news() == []
    press.reverse(claim)
    press.follow()
    press.restart()
    assert await press.read_news() == [NOT_REFUTED, UPHELD]


async def test_a_new_outbox_needs_no_old_block_and_withdraws_what_a_lost_one_said(press):
    claim = press.check(choice=REFUTE)
    assert await press.read_news() == [REFUTED]
    cursor = press.outbox.head
    press.reverse(claim)
    press.follow()
    press.store.certified_height = height = press.store.tip.head.height - 1
    while prune_some(press.store, press.store.tip.head.time, height):
        pass
    assert press.store.receipt_of(claim) is None
    press.restart(loses_outbox=True)
    assert press.outbox.head >= cursor
    assert await press.read_news(is_synced=False) == []
    assert await press.read_news() == [NOT_REFUTED, UPHELD]
    assert len(press.outbox.list_current(cursor, limit=10)) == 2


@pytest.mark.parametrize("kind", list(Target))
async def test_a_denial_withdraws_a_label_even_while_the_node_is_behind(press, kind):
    [file] = make_evidence()
    claim = press.check(choice=REFUTE, file=file)
    assert await press.read_news() == [REFUTED]
    target = {Target.URL: PAGE, Target.RECORD: claim.hex(), Target.FILE: file}[kind]
    press.source.denied.add([Denial(target, kind, 0, files=(file,) * (kind is Target.FILE))])
    assert await press.read_news(is_synced=False) == [NOT_REFUTED]
    assert await press.read_news() == []
    press.restart(loses_outbox=True)
    assert await press.read_news() == []
    press.source.denied.remove({target})
    assert await press.read_news() == [REFUTED]


async def test_a_post_keeps_the_author_that_its_handle_had_when_it_was_checked(press, monkeypatch):
    monkeypatch.setattr(posts, "FIRST_RETRY_S", 0.01)
    profiles = {"mayor.example": {"did": "did:plc:" + "v" * 24, "handle": "victim.example"}}
    with resolving(profiles) as resolver, trio.fail_after(60):
        press.restart(resolver)
        claim = press.check(POST_LINK)
        await press.read_news()
        async with trio.open_nursery() as nursery:
            nursery.start_soon(press.posts.keep_resolving)
            await until(lambda: press.posts._retries)
            profiles["mayor.example"] = PROFILE
            await until(press.posts.take_resolved)
            nursery.cancel_scope.cancel()
    press.restart()
    press.settle(claim, REFUTE)
    assert ("+", POST, "refuted") in await press.read_news()
    by_did = f"https://bsky.app/profile/{MAYOR}/post/3kq2"
    press.check(by_did, UPHOLD)
    assert ("+", POST, "mixed") in await press.read_news()
    press.source.denied.add([Denial(by_did, Target.URL, 0)])
    await press.read_news()
    assert press.outbox.find_label(POST) is None


async def test_what_others_say_of_a_post_does_not_label_it(press):
    quotes = f"https://bsky.app/profile/{MAYOR}/post/3kq2/quotes"
    press.check(quotes, REFUTE)
    assert await press.read_news() == [("+", quotes, "refuted")]


def test_a_failure_midway_leaves_no_part_of_a_change(tmp_path):
    def fail():
        yield PAGE, Label("upheld", b"1"), ()
        raise OSError

    with closing(Outbox(tmp_path / "outbox")) as outbox:
        outbox.set_labels([(PAGE, Label("refuted", b"1"), ())])
        with pytest.raises(OSError):
            outbox.set_labels(fail())
        assert [each.value for each in outbox.list_current(0, limit=10)] == ["refuted"]


async def test_a_reader_of_an_empty_outbox_waits_for_its_first_entry(tmp_path, autojump_clock):
    with closing(Outbox(tmp_path / "outbox")) as outbox:
        with trio.move_on_after(60) as waiting:
            await outbox.wait_beyond(0)
        assert waiting.cancelled_caught
        outbox.set_labels([(PAGE, Label("refuted", b"1"), ())])
        with trio.fail_after(60):
            await outbox.wait_beyond(0)


def test_a_damaged_outbox_says_what_to_do(tmp_path):
    (tmp_path / "outbox").write_bytes(b"damaged" * 1_000)
    with pytest.raises(NodeError, match="delete its folder"):
        Outbox(tmp_path / "outbox")
