"""Both outlets of a real daemon, as Bluesky's packages and nostr-tools read them."""

import json
import os
import subprocess
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import httpx
import pytest
import trio
from msgspec.structs import replace
from trio_websocket import ConnectionRejected, open_websocket_url

from jurat_devnet.devnet import Devnet
from jurat_devnet.lab.abuse.court import BOND, make_evidence
from jurat_devnet.layout import Plan
from jurat_devnet.waiting import wait_for
from jurat_node.home import Home
from jurat_node.home.config import OutletsConfig
from jurat_node.home.config_file import render_config
from jurat_node.operating.backups.making import back_up
from jurat_node.operating.backups.restoring import restore
from jurat_node.operating.doctor.outlets import check_outlets
from jurat_node.operating.doctor.patient import Concern, Patient
from jurat_protocol.claims.checking import PublishCheck
from jurat_protocol.claims.quotations import Stance
from jurat_protocol.claims.reopening import ReopenClaim
from jurat_protocol.juries.model import Phase
from jurat_protocol.values import MINUTE
from tests.functional.support import assert_log_is_clean, jurat
from tests.outlets.support import (
    MAYOR,
    POST,
    POST_LINK,
    PROFILE,
    read_labels,
    resolving,
    running_relay,
)
from tests.sharing.cases import vote, wait_for_phase

LABELER = "did:plc:" + "l" * 24
PAGE = "https://foghorn.example/water"
QUERY, STREAM = "/xrpc/com.atproto.label.queryLabels", "/xrpc/com.atproto.label.subscribeLabels"


@pytest.fixture(scope="module")
def world(tmp_path_factory, readers):
    """A page and a post that juries have refuted."""
    devnet = Devnet.create(tmp_path_factory.mktemp("devnet"), Plan(nodes=1, gateway=True))
    home = devnet.get_home("node1")
    with ExitStack() as stack:
        relay = stack.enter_context(running_relay("nostr-sdk", tmp_path_factory.mktemp("relay")))
        resolver = stack.enter_context(resolving({"mayor.example": PROFILE}))
        config = replace(home.read_config(), outlets=OutletsConfig(LABELER, resolver, (relay,)))
        home.config_file.write_text(render_config(config))
        told = jurat("outlets", "--home", home.path)
        devnet.up()
        stack.callback(devnet.down)
        checks = [PublishCheck("Foul.", Stance.FALSE, BOND, url=url) for url in (PAGE, POST_LINK)]
        claims = [devnet.send("alice", check).id for check in checks]
        judge(devnet, claims, "refute")
        identity = told["bluesky"]["identity"]
        url = identity["services"]["atproto_labeler"]["endpoint"]
        labeler = url, identity["verificationMethods"]["atproto_label"]
        yield SimpleNamespace(
            devnet=devnet,
            home=home,
            told=told,
            claims=claims,
            url=url,
            labeler=labeler,
            ask=lambda task, **given: readers.run("bluesky", task, *labeler, given),
            read_relay=lambda **more: readers.run("nostr", relay, told["nostr"]["filter"] | more),
        )
    assert_log_is_clean(devnet.get_daemon("node1").log_file)


def judge(devnet, claims, choice):
    devnet.advance(10 * MINUTE)
    for claim in claims:
        vote(devnet, wait_for_phase(devnet, claim, Phase.SEALING), "I read it.", choice)
    devnet.advance(10 * MINUTE)


@contextmanager
def subscribed(readers, world, **given):
    command = readers.command("bluesky", "stream", *world.labeler, given)
    with subprocess.Popen(command, stdout=subprocess.PIPE) as run:
        unread = bytearray()
        os.set_blocking(run.stdout.fileno(), False)

        def has_line():
            assert run.poll() is None
            unread.extend(run.stdout.read() or b"")
            return b"\n" in unread

        def take():
            wait_for("a streamed label", has_line)
            line, _, unread[:] = unread.partition(b"\n")
            return json.loads(line)

        try:
            yield lambda count: [take() for _ in range(count)]
        finally:
            run.kill()


def tell(labels):
    return [("-" if each.get("neg") else "+", each["uri"], each["val"]) for each in labels]


def test_every_label_verifies_across_a_crash_a_reversal_and_a_denial(world, readers):
    devnet, refuted = world.devnet, [(POST_LINK, "refuted"), (PAGE, "refuted")]
    with subscribed(readers, world, cursor=0) as take:
        streamed = take(3)
        assert sorted(tell(streamed)) == [("+", uri, "refuted") for uri in (POST, POST_LINK, PAGE)]
        queried = world.ask("query", uriPatterns=["*"], limit=2)
        assert queried == [{k: v for k, v in each.items() if k != "seq"} for each in streamed]
        wait_for("the relay", lambda: read_labels(world.read_relay()) == refuted)
        [untouched] = world.read_relay(**{"#r": [POST_LINK], "#l": ["refuted"]})

        devnet.get_daemon("node1").find().kill()
        wait_for("the node to die", lambda: not devnet.is_running("node1"))
        devnet.stop(["node1"])
        devnet.start(["node1"])
        assert world.ask("query", uriPatterns=["*"]) == queried

        devnet.send("bob", ReopenClaim(world.claims[0], "A new test.", make_evidence()))
        judge(devnet, world.claims[:1], "uphold")
        streamed += take(2)
        assert tell(streamed[3:]) == [("-", PAGE, "refuted"), ("+", PAGE, "upheld")]
        assert tell(world.ask("query", uriPatterns=["https://foghorn.*"])) == tell(streamed[3:])
        wait_for("the relay", lambda: (PAGE, "upheld") in read_labels(world.read_relay()))
        events = world.read_relay()
        assert (read_labels(events), untouched in events) == ([refuted[0], (PAGE, "upheld")], True)

        devnet.get_client().request("deny_add", {"targets": [PAGE]})
        streamed += take(1)
        assert tell(streamed[5:]) == [("-", PAGE, "upheld")]
        assert world.ask("query", uriPatterns=[PAGE]) == []
        wait_for("the relay", lambda: world.read_relay() == [untouched])
    for order in ("seq", "cts"):
        assert [each[order] for each in streamed] == sorted({each[order] for each in streamed})


def test_an_app_that_has_the_printed_record_warns_of_the_post(world):
    record = world.told["bluesky"]["record"]
    assert world.ask("moderate", record=record, uri=POST) == [{"val": "refuted"}]


def test_a_cursor_that_is_ahead_is_refused(world):
    assert world.ask("stream", cursor=2**52) == [{"error": "FutureCursor"}]


@pytest.mark.parametrize(
    "query",
    [
        "",
        "uriPatterns=*&limit=0",
        "uriPatterns=*&limit=251",
        "uriPatterns=*&cursor=-1",
        f"uriPatterns=*&cursor={2**64}",
        "uriPatterns=a&" * 251,
        "uriPatterns=a*&" * 6,
    ],
    ids=lambda query: query[:40],
)
def test_a_bad_query_is_refused(world, query):
    response = httpx.get(f"{world.url}{QUERY}?{query}")
    assert (response.status_code, response.json()["error"]) == (400, "InvalidRequest")


def test_a_query_matches_literally_and_by_source(world):
    def count(*patterns, **more):
        params = {"uriPatterns": patterns, **more}
        return len(httpx.get(world.url + QUERY, params=params).json()["labels"])

    assert [count("at://*"), count(POST, POST_LINK), count(POST, sources=LABELER)] == [1, 2, 1]
    assert [count("at://%*"), count(POST[:-1]), count("\0é*"), count("*", sources=MAYOR)] == [0] * 4


async def test_a_quiet_subscriber_who_leaves_frees_a_place(world):
    url = world.url.replace("http://localhost", "ws://127.0.0.1") + STREAM

    async def hold(task_status):
        async with open_websocket_url(url) as socket:
            await socket.send_message("ignored")
            task_status.started(socket)
            await trio.sleep_forever()

    async def find_place(nursery):
        try:
            return await nursery.start(hold)
        except ConnectionRejected as refusal:
            assert refusal.status_code == 429
            return None

    with trio.fail_after(60):
        async with trio.open_nursery() as nursery:
            places = [await find_place(nursery) for _ in range(49)]
            assert places[-1] is None
            await places[0].aclose()
            while not await find_place(nursery):  # noqa: ASYNC110
                await trio.sleep(0.5)
            nursery.cancel_scope.cancel()


def test_the_doctor_sees_that_bluesky_could_not_reach_it(world):
    home = world.home
    with pytest.raises(Concern, match=r"^Bluesky reads a labeler only under https[^.]*\.url\.$"):
        check_outlets(Patient(home, home.read_genesis(), home.read_config()))


def test_a_backup_keeps_the_keys_and_the_authors_of_posts(world, tmp_path):
    back_up(world.home, tmp_path / "backup")
    restore(tmp_path / "backup", home := Home(tmp_path / "home"))
    assert MAYOR in home.bluesky_posts_file.read_text()
    keys = [home.get_outlet_key(outlet) for outlet in ("bluesky", "nostr")]
    assert keys == [world.home.get_outlet_key(outlet) for outlet in ("bluesky", "nostr")]
    assert len({*keys, home.get_node_key()}) == 3
    (home.path / "nostr_key").unlink()  # As in a backup from before the outlet was on.
    assert home.get_outlet_key("nostr") == keys[1]
