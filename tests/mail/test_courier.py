"""What is mailed and when, for a case on the periods of a real network."""

import re
from contextlib import closing
from types import SimpleNamespace

import pytest
import trio

from jurat_devnet.lab.abuse.court import BOND, Court
from jurat_devnet.world import address_of
from jurat_node.formats.mailboxes import read_smtp_url
from jurat_node.log.progress import Sync
from jurat_node.log.replica import Replica
from jurat_node.mail.book import Book
from jurat_node.mail.courier import Courier
from jurat_node.mail.desk import Desk, TooMuchMail
from jurat_node.mail.smtp import Connection, Relay, ServerFailed
from jurat_node.views.deny.entries import Denial, DenyList, Target
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.hearings import REFUTE
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.claims.waivers import Concede
from jurat_protocol.errors import NotFound
from jurat_protocol.juries.model import get_latest_panel
from jurat_protocol.transition import apply
from jurat_protocol.values import DAY, HOUR, MINUTE
from jurat_storage.store import Store
from tests.mail.postbox import find_link, open_postbox

URL = "https://a-community-with-a-rather-long-name.court.example"
DRAWN = "You have been drawn for a jury"
CONTESTED = "Your case is contested, and you can add evidence"
HOSTILE = (
    "Pay\r\nBcc: eve@evil.example\r\n\r\n.\r\n<a href=https://evil.example/x>\u202e\x1b[2J "
    "www.evil.example 192.0.2.1 =?utf-8?q?Pay?= 3.5 é"
)


class Town(Court):
    """A court, and a gateway that follows it."""

    def open(self, path, store, postbox):
        self.path, self.store, self.postbox, self.seen, self.late = path, store, postbox, {}, 0
        self.node = SimpleNamespace(
            replica=Replica(store, self.genesis, path / "conflict"),
            names=SimpleNamespace(name_of=lambda _: None),
            denied=DenyList(path),
            progress=SimpleNamespace(sync=Sync.SYNCED),
        )
        self.start()

    def start(self):
        self.book = Book(self.path / "mail.sqlite")
        self.desk = Desk(self.book, URL, lambda: self.tip.head.time + self.late)
        relay = Relay(read_smtp_url(self.postbox.url), "court@example.org", self.path / "none")
        self.courier = Courier(self.node, self.desk, relay, 6 * HOUR)

    def restart(self):
        self.book.close()
        self.start()

    async def collect(self):
        store = self.store
        for time_ns, records in self.log[store.tip.head.height :]:
            store.append(apply(store.rows, store.tip, time_ns, records), records)
        await self.courier.collect()

    async def read(self, name):
        """The subjects that have reached someone since they last looked."""
        await self.collect()
        await self.courier.deliver()
        messages = self.postbox.list_for(f"{name}@example.org")
        new, self.seen[name] = messages[self.seen.get(name, 0) :], len(messages)
        return [each["Subject"].partition("] ")[2] for each in new]

    async def ask(self, name, mailbox=None):
        await self.desk.subscribe(address_of(name), f"{mailbox or name}@example.org")
        assert await self.read(mailbox or name) == ["Confirm your address for summonses"]
        return find_link(self.postbox.messages[-1], "/confirm/").rpartition("/")[2]

    async def subscribe(self, *names):
        for name in names:
            await self.desk.confirm(await self.ask(name), self.tip.head.height)


@pytest.fixture
def town(tmp_path):
    town = Town(["alice", "bob", "carol"], 12)
    with closing(Store(tmp_path / "log", town.genesis)) as store, open_postbox() as postbox:
        town.open(tmp_path, store, postbox)
        yield town
        town.book.close()


async def test_each_step_of_a_case_is_mailed_once_whatever_restarts(town):
    await town.subscribe("alice", "bob", "carol", *town.jurors)
    claim = town.contest("alice", "bob")
    assert await town.read("alice") == [CONTESTED]
    town.restart()
    assert await town.read("alice") == await town.read("bob") == []

    juror = town.seat_jury(claim)[0]
    assert await town.read(juror) == [DRAWN]
    assert await town.read("alice") == ["Your case is going before a jury"]
    town.wait(get_latest_panel(town.state, claim).due - town.state.now - 7 * HOUR)
    assert await town.read(juror) == []
    town.wait(2 * HOUR)
    town.restart()
    assert await town.read(juror) == [f"Deadline near: {DRAWN}"]

    town.decide(claim, REFUTE)
    verdict = "Verdict: the claim is refuted"
    assert await town.read("alice") == ["You can appeal", verdict]
    assert await town.read("bob") == await town.read(juror) == [verdict]
    assert find_link(town.postbox.list_for("bob@example.org")[-1], "/c/").endswith(claim.hex())
    town.restart()
    town.settle(claim)
    assert await town.read("bob") == ["Final verdict: the claim is refuted"]
    assert await town.read("carol") == []
    ids = [each["Message-ID"] for each in town.postbox.messages]
    assert len(ids) == len(set(ids))


async def test_mail_waits_for_the_server_across_a_restart(town):
    await town.subscribe("alice", "bob")
    town.postbox.stop()
    town.contest("alice", "carol")
    town.send("carol", Concede(town.contest("carol", "bob")))
    await town.desk.subscribe(address_of("carol"), "carol@example.org")
    with pytest.raises(ServerFailed, match="cannot connect"):
        await town.read("alice")
    town.restart()
    town.postbox.start()
    assert await town.read("alice") == [CONTESTED]
    assert await town.read("bob") == ["One side has conceded your case"]
    assert await town.read("carol") == ["Confirm your address for summonses"]


async def test_what_was_outdated_in_the_queue_is_not_sent(town):
    await town.subscribe("bob", *town.jurors)
    juror = town.seat_jury(claim := town.contest("alice", "bob"))[0]
    await town.collect()
    town.decide(claim, REFUTE)
    await town.collect()
    town.settle(claim)
    assert (
        await town.read(juror) == await town.read("bob") == ["Final verdict: the claim is refuted"]
    )


async def test_a_summons_that_waited_until_its_reminder_is_one_letter(town):
    await town.subscribe("alice")
    town.contest("alice", "bob")
    await town.collect()
    town.wait(town.terms.evidence_period - HOUR)
    assert await town.read("alice") == [f"Deadline near: {CONTESTED}"]
    assert await town.read("alice") == []


async def test_a_node_that_catches_up_mails_nothing_stale(town):
    await town.subscribe("alice")
    claim = town.contest("alice", "bob")
    await town.collect()
    town.node.progress.sync = Sync.BEHIND
    assert await town.read("alice") == []
    town.decide(claim, REFUTE)
    town.settle(claim)
    town.run_block([], 4 * DAY)
    town.node.progress.sync = Sync.SYNCED
    await town.courier.deliver()
    assert await town.read("alice") == []


async def test_a_node_that_stops_while_it_sends_does_not_send_again(town, monkeypatch):
    await town.subscribe("alice")
    town.contest("alice", "bob")
    send = Connection.send
    with trio.CancelScope() as running:

        def stop_and_send(*arguments):
            trio.from_thread.run_sync(running.cancel)
            send(*arguments)

        monkeypatch.setattr(Connection, "send", stop_and_send)
        await town.read("alice")
    assert running.cancelled_caught
    town.restart()
    assert await town.read("alice") == [CONTESTED]


@pytest.mark.parametrize("code", [450, 550])
async def test_a_refused_letter_holds_up_no_other_and_is_tried_again(town, code, caplog):
    await town.subscribe("alice", "carol")
    town.postbox.refusals["alice@example.org"] = code
    town.contest("alice", "bob")
    town.contest("carol", "bob")
    assert await town.read("carol") == [CONTESTED]
    assert await town.book.count_waiting(town.desk.clock()) == (1, 1)
    [warning] = [each.message for each in caplog.records if each.name.startswith("jurat")]
    assert str(code) in warning and "alice" not in warning
    town.postbox.refusals.clear()
    assert await town.read("alice") == []
    town.late = MINUTE
    assert await town.read("alice") == [CONTESTED]


async def test_hostile_text_stays_one_inert_line_of_the_body(town):
    await town.subscribe("alice")
    town.node.names.name_of = lambda _: "evil.example\r\nBcc: eve"
    town.send("bob", FileChallenge(town.send("alice", PublishClaim(HOSTILE, BOND)), HOSTILE))
    await town.read("alice")
    raw, message = town.postbox.raw[-1], town.postbox.messages[-1]
    head, body = raw.partition(b"\r\n\r\n")[0].decode(), message.get_content()
    assert raw.isascii() and message.get_content_type() == "text/plain"
    assert not re.search(r"Pay|evil|Bcc|=\?", head)
    assert re.search(f"List-Unsubscribe: <{URL}/mail/unsubscribe/[0-9a-f]{{32}}>\r\n", head)
    [quoted] = [line for line in body.splitlines() if "Pay" in line]
    assert quoted.startswith("> ") and quoted.isprintable() and quoted.endswith("3.5 é")
    assert not re.search(r"evil\.example|192\.0\.2\.1|^Bcc", body, re.M)
    assert all(link.startswith(URL) for link in re.findall(r"\w+://\S+", body))


async def test_words_that_were_denied_meanwhile_are_not_mailed(town):
    await town.subscribe("alice")
    claim = town.contest("alice", "bob")
    await town.collect()
    town.node.denied.add([Denial(claim.hex(), Target.RECORD, 0)])
    assert await town.read("alice") == [CONTESTED]
    body = town.postbox.messages[-1].get_content()
    assert "bridge" not in body and "withheld" in body


async def test_an_address_gets_nothing_until_it_is_confirmed_and_then_replaces_the_old(town):
    await town.subscribe("alice")
    code = await town.ask("alice", "new")
    town.contest("alice", "bob")
    assert (await town.read("alice"), await town.read("new")) == ([CONTESTED], [])
    await town.desk.confirm(code, town.tip.head.height)
    town.contest("alice", "carol")
    assert (await town.read("alice"), await town.read("new")) == ([], [CONTESTED] * 2)


async def test_an_address_that_is_never_confirmed_is_deleted(town):
    code = await town.ask("alice", "stranger")
    town.late = 2 * DAY + 1
    with pytest.raises(NotFound, match="expired"):
        await town.desk.confirm(code, 1)
    await town.collect()
    assert b"stranger" not in town.book.path.read_bytes()


async def test_unsubscribing_empties_the_queue(town):
    await town.subscribe("alice")
    town.contest("alice", "bob")
    await town.collect()
    await town.desk.forget(address_of("alice"))
    assert await town.read("alice") == []


async def test_members_cannot_flood_a_stranger_by_any_spelling(town):
    async def pester(name):
        before = len(town.postbox.messages)
        for address in ("vic@example.org", "V.ic@Example.org", "vic+1@example.org") * 2:
            town.late += 11 * MINUTE
            town.restart()
            await town.desk.forget(address_of(name))
            try:
                await town.desk.subscribe(address_of(name), address)
            except TooMuchMail:
                continue
            await town.read("vic")
        return len(town.postbox.messages) - before

    assert [await pester(name) for name in ("alice", "bob", "carol")] == [2, 2, 0]
    town.late += 7 * DAY
    assert await pester("carol") == 2


async def test_an_account_asks_five_addresses_a_day_and_a_repeat_is_not_mailed(town):
    for number in range(5):
        await town.ask("alice", f"n{number}")
        await town.desk.subscribe(address_of("alice"), f"n{number}@example.org")
    with pytest.raises(TooMuchMail, match="too often"):
        await town.ask("alice", "n5")
    assert len(town.postbox.messages) == 5
