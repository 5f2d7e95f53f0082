"""Contributors who see the others' reveals, and hold theirs back to seat a jury of friends."""

from collections.abc import Iterable
from itertools import chain, combinations
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from jurat_devnet.world import BALANCE, CONTRIBUTORS, World, address_of, key_of, make_genesis
from jurat_node.analysis.planning import compute_risk
from jurat_protocol.beacon.rounds import OPEN_ROUND
from jurat_protocol.catalogue import duties_of
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.deadlines import process_deadlines
from jurat_protocol.genesis import GenesisAccount
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.juries.model import PANELS
from jurat_protocol.kinds import Act, Kind, Payload
from jurat_protocol.ledger.money import get_balance
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.state import State
from jurat_protocol.values import RESERVE, Address, Amount, Count, Id


class Court(NamedTuple):
    contributors: int
    pool: int
    colluders: int
    jury: int
    rules: Count = RULES_VERSION

    @property
    def operators(self) -> list[str]:
        others = range(len(CONTRIBUTORS), self.contributors)
        return [*CONTRIBUTORS, *(f"contributor{n}" for n in others)]

    @property
    def jurors(self) -> list[str]:
        """The colluders come first."""
        return [f"juror{n}" for n in range(self.pool)]


class Gain(msgspec.Struct, frozen=True):
    seats: int
    """The coalition's, at the beacon."""
    captured: float
    """The share of juries on which the colluders had a majority."""
    expected: float
    """For one draw, or under version 1 for the best of 2^seats."""
    paid: Amount
    """The penalties for one case, on average."""
    paid_per_jury_gained: Amount | None
    """For each jury that the coalition would not have had by revealing everything."""


def measure(court: Court, seats: int, trials: int, seed: int) -> Gain:
    """Each trial is a network of its own, with one contest."""
    outcomes = [_play(court, seats, seed * trials + trial) for trial in range(trials)]
    penalties = [paid for _, paid in outcomes if paid]
    fair = float(compute_risk(court.pool, court.colluders, court.jury))
    draws = 2**seats if court.rules == 1 else 1
    return Gain(
        seats=seats,
        captured=sum(is_captured for is_captured, _ in outcomes) / trials,
        expected=round(1 - (1 - fair) ** draws, 4),
        paid=sum(penalties) // trials,
        paid_per_jury_gained=sum(penalties) // len(penalties) if penalties else None,
    )


def _play(court: Court, seats: int, seed: int) -> tuple[bool, Amount]:
    world, coalition = _make_world(court, seed), court.operators[:seats]
    friends = set(map(address_of, court.jurors[: court.colluders]))
    params = world.state.params
    claim = world.send("creator", PublishClaim("A claim.", params.claims.min_bond))
    world.send("challenger", FileChallenge(claim, "It is false."))
    world.advance(params.claims.evidence_period)
    panel = world.get_panel(claim).id
    while not OPEN_ROUND.require(world.state, b"").is_revealing:
        world.run_block(world.sign_duties())

    # The coalition's reveals go first, so that they count even where not all are needed.
    reveals = {name: _make_reveal(world.state, name) for name in court.operators}
    fewest_first = chain.from_iterable(combinations(coalition, n) for n in range(seats + 1))
    for withheld in fewest_first if seats else ():
        sent = {name: reveal for name, reveal in reveals.items() if name not in withheld}
        if _is_captured(_foresee(world.state, sent.items()), panel, friends):
            reveals = sent
            break
    world.send_all(reveals.items())
    world.advance(params.beacon.reveal_period)
    return _is_captured(world.state, panel, friends), get_balance(world.state, RESERVE)


def _make_reveal(state: State, name: str) -> Payload:
    [duty] = duties_of(state, address_of(name))
    if duty.answer is None or (reveal := duty.answer(key_of(name))) is None:
        raise LookupError(f"{name} has nothing to reveal")
    return reveal


def _foresee(state: State, reveals: Iterable[tuple[str, Payload]]) -> State:
    """The rules run on a view of the state, as a contributor could run them at home."""
    state.height += 1
    for name, reveal in reveals:
        state.rules.get_all(Kind)[reveal.kind](state, Act(b"", address_of(name)), reveal)
    state.now += state.params.beacon.reveal_period
    process_deadlines(state)
    return state


def _is_captured(state: State, panel_id: Id, friends: set[Address]) -> bool:
    panel = PANELS.require(state, panel_id)
    return 2 * sum(seat.juror in friends for seat in panel.seats) > panel.summons.terms.seats


def _make_world(court: Court, seed: int) -> World:
    real = get_preset("real", court.rules)
    jury = replace(real.claims.jury, seats=court.jury, bench=0)
    params = replace(real, claims=replace(real.claims, jury=jury, max_appeals=0))
    genesis = make_genesis(("creator", "challenger"), court.jurors, params, seed, court.rules)
    others = (
        GenesisAccount(address_of(name), BALANCE, name, beacon=True)
        for name in court.operators[len(CONTRIBUTORS) :]
    )
    return World(replace(genesis, accounts=(*genesis.accounts, *others)))
