"""Abuses that cost every node time or disk, and their senders nothing."""

from contextlib import suppress
from random import Random

from msgspec.structs import replace

from jurat_devnet.lab.abuse.pricing import Price, abuse
from jurat_devnet.simulator.cast import found_network
from jurat_devnet.simulator.run import open_simulation
from jurat_devnet.world import CONTRIBUTORS, World
from jurat_protocol.feeds.communities import FoundCommunity, JoinCommunity
from jurat_protocol.feeds.members import APPROVE
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.ledger.accounts import QuotaExceeded
from jurat_protocol.params.feeds import Amendment
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import DAY, MAX_TEXT_CHARACTERS, Count, Id

STALLING_RATIO = 10
"""A block stalls the network if it costs this many full blocks of transfers."""
RING = [f"free{number}" for number in range(20)]
BLOATING_BYTES = 100_000
LONGEST_TEXTS = ("🙂" * MAX_TEXT_CHARACTERS, "x" * MAX_TEXT_CHARACTERS, "")


@abuse("dear-block")
def fill_a_block_with_dear_records(rules: Count) -> Price:
    """A proposer fills a block with whichever records the simulator finds dearest to run."""
    genesis = found_network(Random(0), 0, rules)
    # The real budget, and quotas as large as a crowd of accounts would have between them.
    ledger = replace(
        get_preset("quick", rules).ledger, block_work=get_preset("real", rules).ledger.block_work
    )
    genesis = replace(genesis, params=replace(genesis.params, ledger=ledger))
    with open_simulation(seed=0, replicas=1, genesis=genesis) as simulation:
        simulation.run(500)
        found = simulation.find_dearest_block()
    works = found.by_work.work >= STALLING_RATIO * found.transfers.work
    return Price(works=works, cost=0, gain=0, outcome=found.describe())


@abuse("state-bloat")
def fill_the_state_with_ballots(rules: Count) -> Price:
    """Twenty sponsored accounts review one post of their own, each with the longest text it may."""
    world = World.of([], params=get_preset("real", rules), rules=rules)
    for number, name in enumerate(RING):
        world.sponsor(name, by=CONTRIBUTORS[number % len(CONTRIBUTORS)])
    settings = Amendment(first_seats=19, second_seats=19)
    community = world.send(RING[0], FoundCommunity("ring", "Our own.", settings))
    world.send_all((name, JoinCommunity(community)) for name in RING[1:])
    world.do_duties()
    before = weigh_state(world)

    post = world.send(RING[0], SubmitPost(community, "A post."))
    world.do_duties()
    while reviewers := world.get_seated(post):
        for name in reviewers:
            _approve_at_length(world, name, post)
        world.do_duties()
    at_once = weigh_state(world) - before
    for _ in range(3):
        world.advance(10 * DAY)
    left = weigh_state(world) - before
    outcome = f"one post added {at_once:,} bytes to the state; after 30 days, {max(left, 0):,}"
    return Price(works=left > BLOATING_BYTES, cost=0, gain=0, outcome=outcome)


def _approve_at_length(world: World, name: str, post: Id) -> None:
    for text in LONGEST_TEXTS:
        with suppress(QuotaExceeded):
            world.send(name, world.make_ballot(name, post, APPROVE, text))
            return


def weigh_state(world: World) -> int:
    return sum(len(key) + len(row) for key, row in world.backend.rows.items())
