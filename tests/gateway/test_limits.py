"""Who counts as one caller, and what each may take. The clock is trio's mock."""

from contextlib import ExitStack
from ipaddress import ip_network
from types import SimpleNamespace

import pytest
import trio

from jurat_node.gateway import limits as module
from jurat_node.gateway.callers import identify
from jurat_node.gateway.limits import THREAD_SHARE, TURN_REQUESTS, Limits, Places, TooManyRequests
from jurat_node.home.config import GatewayConfig

PROXIES = (ip_network("10.0.0.0/8"),)


@pytest.fixture
def limits():
    return Limits(GatewayConfig().caller_ms)


@pytest.mark.parametrize(
    ("peer", "forwarded", "caller"),
    [
        ("192.0.2.1", ["198.51.100.9"], "192.0.2.1"),
        ("10.0.0.1", ["198.51.100.9, 192.0.2.1"], "192.0.2.1"),
        ("10.0.0.1", ["198.51.100.9", "192.0.2.1, 10.0.0.2"], "192.0.2.1"),
        ("::ffff:10.0.0.1", ["::ffff:192.0.2.1"], "192.0.2.1"),
        ("10.0.0.1", ["192.0.2.1, unknown"], "10.0.0.1"),
        ("10.0.0.1", [], "10.0.0.1"),
    ],
)
def test_only_a_trusted_proxy_says_who_calls(peer, forwarded, caller):
    assert identify(peer, forwarded, PROXIES) == caller


def test_one_subscribers_ipv6_addresses_are_one_caller():
    first, second, other = (identify(f"2001:db8:0:{n}::1", (), ()) for n in ("1", "ff", "100"))
    assert first == second != other


async def test_a_dozen_people_behind_one_address_are_never_refused(limits, autojump_clock):
    async def browse():
        await limits.admit("office", 100)  # The page's files.
        for _ in range(120):  # An event each second, on which the page makes 12 calls of 1.7 ms.
            limits.charge("office", 12 * 1.7)
            await trio.sleep(1)

    began = trio.current_time()
    async with trio.open_nursery() as nursery:
        for _ in range(12):
            nursery.start_soon(browse)
    assert trio.current_time() - began < 130


async def test_a_greedy_caller_is_refused_until_the_time_that_it_is_told(limits, autojump_clock):
    limits.charge("greedy", 12_000)
    with pytest.raises(TooManyRequests) as refusal:
        await limits.admit("greedy", 0)
    await limits.admit("other", 0)
    await trio.sleep(refusal.value.retry_after_s - 1)
    with pytest.raises(TooManyRequests):
        await limits.admit("greedy", 0)
    await trio.sleep(1.1)
    await limits.admit("greedy", 0)


async def test_when_all_together_ask_too_much_only_the_light_are_served(limits, autojump_clock):
    for number in range(6):
        limits.charge(f"flood{number}", 8_000)
    with pytest.raises(TooManyRequests, match="busy"):
        await limits.admit("flood0", 0)
    await limits.admit("juror", 2)


async def test_time_on_the_thread_is_measured_and_then_left_to_the_node(
    limits, autojump_clock, monkeypatch
):
    spent_s = 0

    def clock():
        return spent_s

    monkeypatch.setattr(module, "time", SimpleNamespace(perf_counter=clock, thread_time=clock))

    async def work():
        nonlocal spent_s
        spent_s += 7

    async def request():
        limits.meter("a")
        async with trio.open_nursery() as children:
            children.start_soon(work)

    began = trio.current_time()
    async with trio.open_nursery() as nursery:
        nursery.start_soon(request)
        nursery.start_soon(work)  # The node's own, for which nobody pays.
    await limits.admit("b", 0)
    assert trio.current_time() - began == pytest.approx(7 / THREAD_SHARE, abs=0.1)
    assert set(limits._callers) == {"a", "b"}


async def test_a_flood_lets_every_other_task_run_between_a_few_requests(limits, autojump_clock):
    started = []

    async def ask(number):
        await limits.admit(f"caller{number}", 0)
        started.append(number)

    async with trio.open_nursery() as nursery:
        for number in range(150):
            nursery.start_soon(ask, number)
        while (before := len(started)) < 150:
            await trio.lowlevel.checkpoint()
            assert len(started) - before <= TURN_REQUESTS


async def test_callers_are_forgotten_oldest_first(limits, autojump_clock, monkeypatch):
    monkeypatch.setattr(module, "MAX_CALLERS", 10)
    for number in range(100):
        limits.spend("greedy", 200)
        limits.spend(f"passer{number}", 1)
    assert len(limits._callers) <= 10
    with pytest.raises(TooManyRequests):
        limits.charge("greedy", 0)


def test_places_are_bounded_for_each_and_for_all_and_are_given_back():
    places = Places("streams", each=1, total=3)
    for _ in range(2):
        with ExitStack() as stack:
            stack.enter_context(places.hold("a"))
            with pytest.raises(TooManyRequests, match="One address"):
                stack.enter_context(places.hold("a"))
            stack.enter_context(places.hold(None))
            stack.enter_context(places.hold(None))
            with pytest.raises(TooManyRequests, match="all the streams"):
                stack.enter_context(places.hold("b"))
