"""Founders who turn rogue, and the shapes in which their fake accounts can vouch for each other."""

from collections.abc import Callable, Sequence
from itertools import pairwise, permutations, product

from msgspec.structs import replace

from jurat_devnet.lab.trust.trial import Pairs, Trial
from jurat_devnet.world import World, address_of
from jurat_protocol.identity.joining import Sponsor, get_sponsorships_left
from jurat_protocol.identity.stake import AddStake
from jurat_protocol.kinds import Payload
from jurat_protocol.ledger.accounts import get_account, get_quota_left
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.trust.graph import Stance
from jurat_protocol.trust.votes import CastVote
from jurat_protocol.values import CREDIT, DAY, Count

FOUNDERS = ("founder1", "founder2", "founder3")
STAKE = 2_000 * CREDIT
BLOCK_RECORDS = 200

Act = tuple[str, Payload]
Shape = Callable[[Sequence[str], Sequence[str]], Pairs]
"""The vouches that the rogues and their fakes cast."""


def ring(rogues: Sequence[str], fakes: Sequence[str]) -> Pairs:
    """The rogues vouch for every fake, and each fake for the next three."""
    yield from product(rogues, fakes)
    for stride in (1, 2, 3):
        yield from zip(fakes, (*fakes[stride:], *fakes[:stride]), strict=True)


def star(rogues: Sequence[str], fakes: Sequence[str]) -> Pairs:
    """The rogues and three hubs vouch for every fake, and the fakes for the hubs."""
    hubs, rest = fakes[:3], fakes[3:]
    return (*product(rogues, fakes), *product(hubs, rest), *product(rest, hubs))


def chain(rogues: Sequence[str], fakes: Sequence[str]) -> Pairs:
    """The rogues vouch for every fake, and each fake for the next."""
    return (*product(rogues, fakes), *pairwise(fakes))


def core(rogues: Sequence[str], fakes: Sequence[str]) -> Pairs:
    """Ten fakes keep the rogues' trust among themselves, and bring in the rest."""
    inner = fakes[:10]
    yield from (*product(rogues, inner), *permutations(inner, 2))
    for number, fake in enumerate(fakes[10:]):
        yield from ((inner[(number + each) % len(inner)], fake) for each in range(3))


SHAPES: tuple[Shape, ...] = (ring, star, chain, core)


class Founding(Trial):
    """A network on the `real` preset, whose seeds are its three founders."""

    def __init__(self, rules: Count) -> None:
        params = get_preset("real", rules)
        trust = replace(params.trust, seeds=tuple(map(address_of, FOUNDERS)))
        self.world = World.of(FOUNDERS, params=replace(params, trust=trust), rules=rules)

    def sponsor(self, count: int, by: str, prefix: str = "fake") -> list[str]:
        """As fast as a large stake allows."""
        names = [f"{prefix}{number}" for number in range(count)]
        self.world.send(by, AddStake(STAKE))
        waiting = names
        while waiting:
            places = get_sponsorships_left(self.world.state, address_of(by))
            self._send([(by, Sponsor(address_of(name))) for name in waiting[:places]])
            waiting = waiting[places:]
            self.world.advance(DAY)
        return names

    def vote(self, pairs: Pairs, stance: Stance = Stance.TRUST) -> None:
        self._send([(voter, CastVote(address_of(subject), stance)) for voter, subject in pairs])

    def _send(self, acts: list[Act]) -> None:
        """Whoever has used up its quota goes on the next day."""
        state = self.world.state
        now: list[Act] = []
        later: list[Act] = []
        left = {by: get_quota_left(state, get_account(state, address_of(by))) for by, _ in acts}
        for by, payload in acts:
            left[by] -= 1
            (later if left[by] < 0 else now).append((by, payload))
        for start in range(0, len(now), BLOCK_RECORDS):
            self.world.send_all(now[start : start + BLOCK_RECORDS])
        if later:
            self.world.advance(DAY)
            self._send(later)
