"""Fake accounts against the gate."""

from jurat_devnet.lab.abuse.pricing import Price, abuse
from jurat_devnet.lab.trust.rogues import FOUNDERS, Founding, ring
from jurat_devnet.world import BALANCE, address_of
from jurat_protocol.identity.stake import get_stake
from jurat_protocol.values import DAY, Count

FAKES_PER_VOUCH = 10
"""What an honest vouch may let in. The fake that has it looks like any newcomer with three."""


@abuse("rogue-seed")
def rogue_seed(rules: Count) -> Price:
    """One founder of three sponsors 1,000 fakes, vouches for their closed ring and waits a year."""
    return _let_in(rules, rogues=1, fakes=1_000)


@abuse("two-rogue-seeds")
def two_rogue_seeds(rules: Count) -> Price:
    """Two founders of three do the same with 300 fakes."""
    return _let_in(rules, rogues=2, fakes=300)


@abuse("two-rogue-seeds-and-a-dupe")
def two_rogue_seeds_and_a_dupe(rules: Count) -> Price:
    """As before, and the third founder is tricked into vouching for one of the fakes."""
    return _let_in(rules, rogues=2, fakes=300, has_dupe=True)


def _let_in(rules: Count, rogues: int, fakes: int, has_dupe: bool = False) -> Price:
    founding, rogue = Founding(rules), FOUNDERS[0]
    names = founding.sponsor(fakes, by=rogue)
    founding.vote(ring(FOUNDERS[:rogues], names))
    if has_dupe:
        founding.vote([(FOUNDERS[-1], names[0])])
    founding.wait(9 * DAY)
    soon = founding.count_passing(names)
    founding.wait(350 * DAY)
    late, world = founding.count_passing(names), founding.world
    kept = world.get_balance(rogue) + get_stake(world.state, address_of(rogue)).bonded
    return Price(
        works=max(soon, late) > (FAKES_PER_VOUCH if has_dupe else 0),
        cost=BALANCE - kept,
        gain=0,
        outcome=f"{soon} of {fakes:,} fakes pass after 9 days, and {late} after a year",
    )
