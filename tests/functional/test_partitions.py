"""Four operators found a network on separate hosts, and the cables between them are cut."""

import time

import pytest

from jurat_devnet.waiting import wait_for
from tests.functional.operators import separate_operators
from tests.functional.support import jurat


def found(operators):
    """Only the cards and the genesis pass between the homes."""
    files = [operators.directory / f"{name}.json" for name in operators.names]
    cards = [
        jurat("genesis", "card", name, "--home", home, "--out", file)
        for name, home, file in zip(operators.names, operators.homes, files, strict=True)
    ]
    genesis = operators.directory / "genesis.json"
    jurat("genesis", "assemble", *files, "--out", genesis)
    dial = [
        f"--cometbft-peer={card['cometbft_id']}@{address}:26656"
        for card, address in zip(cards, operators.hosts.addresses, strict=True)
    ]
    bootstrap = []
    for n, home in enumerate(operators.homes):
        listen = ["--listen=/ip4/0.0.0.0/tcp/4001", "--cometbft-listen=0.0.0.0:26656"]
        others = dial[:n] + dial[n + 1 :]
        made = jurat("init", "--home", home, "--genesis", genesis, *listen, *others, *bootstrap)
        bootstrap = bootstrap or [f"--peer=/ip4/10.77.0.1/tcp/4001/p2p/{made['peer_id']}"]
    operators.start(operators.everyone)


@pytest.fixture(scope="module")
def operators(tmp_path_factory, cometbft_binary):
    names = [f"operator{n}" for n in range(4)]
    with separate_operators(tmp_path_factory.mktemp("hosts"), names) as operators:
        found(operators)
        operators.heal_and_agree({n: operators.pay(n) for n in operators.everyone})
        yield operators


def test_an_even_split_finalises_nothing_until_it_heals(operators):
    operators.hosts.split([2, 3])
    last = max(operators.heights()) + 1  # That block may have had its votes already.
    records = {n: operators.pay(n) for n in (0, 3)}
    time.sleep(10)
    assert max(operators.heights()) <= last
    assert not any(operators.is_final(n, record) for n, record in records.items())
    operators.heal_and_agree(records)


def test_three_go_on_without_the_fourth_whose_records_arrive_after_healing(operators):
    operators.hosts.split([3])
    stranded = operators.pay(3)
    while (now := operators.heights())[0] <= now[3] + 5:
        passing = operators.pay(0)
        wait_for("the three to go on", lambda paid=passing: operators.is_final(0, paid))
    assert not operators.is_final(3, stranded)
    operators.heal_and_agree({3: stranded})
