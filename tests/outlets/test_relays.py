"""Delivery to two real relays, which differ in what they refuse. nostr-tools reads them back."""

from contextlib import ExitStack, closing
from functools import partial

import pytest
import trio
from coincurve import PrivateKey
from msgspec.structs import replace

from jurat_node.outlets import outbox, relays
from jurat_node.outlets.deliveries import Deliveries
from jurat_node.outlets.nostr import Author
from jurat_node.outlets.outbox import Label, Outbox
from jurat_node.outlets.relays import Relay
from tests.outlets.support import POST, read_labels, running_relay, until

A, B, C = (f"https://foghorn.example/{name}" for name in "abc")


@pytest.fixture(scope="module", params=["nostr-sdk", "nostr-relay"])
def url(request, tmp_path_factory, readers):
    with running_relay(request.param, tmp_path_factory.mktemp("relay")) as url:
        yield url


@pytest.fixture
def author():
    return Author(PrivateKey(), "https://court.example")


@pytest.fixture
def make_outbox(tmp_path):
    with ExitStack() as stack:
        yield lambda name="outbox": stack.enter_context(closing(Outbox(tmp_path / name)))


@pytest.fixture
def read(readers, url, author):
    wanted = {"authors": [author.pubkey], "kinds": [1985], "#L": ["jurat"]}
    return partial(readers.run, "nostr", url, wanted)


def label(box, values):
    box.set_labels((uri, value and Label(value, b"\x12"), ()) for uri, value in values.items())


def deliver(url, box, author):
    return trio.run(Relay(url, box, author).deliver)


def test_a_late_relay_gets_only_what_stands_however_old(
    url, author, make_outbox, read, monkeypatch
):
    monkeypatch.setattr(outbox, "read_wall_clock", lambda: 10**12)
    box = make_outbox()
    label(box, {A: "refuted", B: "refuted", POST: "refuted"})
    label(box, {A: "upheld", B: None})
    assert len(Deliveries(box, url, author.pubkey).list_owed()) == 1
    assert deliver(url, box, author) == ""
    [event] = read()
    assert read_labels([event]) == [(A, "upheld")]
    assert event["content"].endswith("https://court.example/c/12")


def test_a_label_is_deleted_and_can_come_back_at_once(url, author, make_outbox, read):
    box = make_outbox()
    for values in ({A: "refuted", B: "mixed"}, {A: None, B: None}, {A: "refuted"}):
        label(box, values)
        assert deliver(url, box, author) == ""
    assert read_labels(read()) == [(A, "refuted")]
    assert Deliveries(box, url, author.pubkey).list_owed() == []


def test_a_crash_before_the_answer_makes_no_second_label_and_hides_none(
    url, author, make_outbox, read, monkeypatch
):
    async def publish_and_crash(socket, event, publish=relays._publish):
        await publish(socket, event)
        raise OSError

    box = make_outbox()
    label(box, {A: "refuted", B: "refuted"})
    with monkeypatch.context() as patch:
        patch.setattr(relays, "_publish", publish_and_crash)
        assert [deliver(url, box, author) for _ in "AB"] == ["failed (OSError)"] * 2
    before = read()
    assert read_labels(before) == [(A, "refuted"), (B, "refuted")]
    label(box := make_outbox(), {B: None})
    assert deliver(url, box, author) == ""
    assert read() == [event for event in before if ["r", A] in event["tags"]]


def test_after_a_restore_the_relay_keeps_what_stands_and_loses_the_rest(
    url, author, make_outbox, read, monkeypatch
):
    lost = make_outbox("lost")
    start = lost.head - 60_000
    with monkeypatch.context() as patch:  # Some seconds apart, so that there are pages to turn.
        patch.setattr(outbox, "read_wall_clock", lambda: start)
        patch.setattr(outbox, "STEP_MS", 2_000)
        lost.write("UPDATE origin SET number = ?", start)
        label(lost, {A: "refuted", B: "refuted", C: "refuted", f"{C}/d": "mixed"})
    assert deliver(url, lost, author) == ""
    [kept] = [event for event in read() if ["r", A] in event["tags"]]
    label(box := make_outbox(), {A: "refuted", B: "upheld"})
    monkeypatch.setattr(relays, "PAGE_EVENTS", 2)
    assert deliver(url, box, author) == ""
    events = read()
    assert (read_labels(events), kept in events) == ([(A, "refuted"), (B, "upheld")], True)


def test_a_refused_label_stays_owed_and_holds_up_no_other(url, author, make_outbox, read):
    class Forger(Author):
        def sign_label(self, entry, time_s):
            event = super().sign_label(entry, time_s)
            return replace(event, sig="1" * 128) if entry.uri == A else event

    label(box := make_outbox(), {A: "refuted", B: "refuted"})
    assert all(deliver(url, box, Forger(author._key)).startswith("refused: ") for _ in "AB")
    assert read_labels(read()) == [(B, "refuted")]
    assert [each.uri for each in Deliveries(box, url, author.pubkey).list_owed()] == [A]


def test_a_node_that_has_not_caught_up_sends_only_withdrawals(url, author, make_outbox, read):
    async def run_until_owed(count, is_ready):
        with trio.fail_after(60):
            async with trio.open_nursery() as nursery:
                nursery.start_soon(Relay(url, box, author).run, is_ready)
                await until(lambda: len(Deliveries(box, url, author.pubkey).list_owed()) == count)
                nursery.cancel_scope.cancel()

    label(box := make_outbox(), {A: "refuted"})
    assert deliver(url, box, author) == ""
    label(box, {B: "refuted", A: None})
    trio.run(run_until_owed, 1, is_ready := trio.Event())
    assert read() == []
    is_ready.set()
    trio.run(run_until_owed, 0, is_ready)
    assert read_labels(read()) == [(B, "refuted")]
