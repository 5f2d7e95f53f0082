"""Each statement is bonded and challenged, and the drawn jurors cast the crowd's votes."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean

import msgspec
from msgspec.structs import replace

from jurat_devnet.lab.crowd.votes import Statement
from jurat_devnet.world import World, make_genesis
from jurat_node.analysis.planning import compute_tail, count_needed
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.model import CLAIMS, Verdict
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.juries.ballots import Recuse
from jurat_protocol.juries.model import Phase, get_latest_panel
from jurat_protocol.kinds import Payload
from jurat_protocol.params.paths import with_values
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import CREDIT, Count, Id

BOND = 100 * CREDIT
FUNDS = 10**9 * CREDIT
BATCH = 50
# All are keyed by whether the statement is true.
SIDES = {True: Verdict.UPHELD, False: Verdict.REFUTED}
CREATORS = {True: "honest creator", False: "lying creator"}
CHALLENGERS = {True: "challenger of truths", False: "challenger of lies"}


class Result(msgspec.Struct, frozen=True):
    """Earnings are for one contest on average, as a fraction of the bond."""

    jury: int
    contests: int
    agreement: float
    expected_agreement: float
    """Over all the juries that could have been drawn."""
    true_upheld: float
    false_refuted: float
    """Or left unproven, which costs the liar as much."""
    honest_creator: float
    lying_creator: float
    challenger_of_truths: float
    challenger_of_lies: float
    decided: float = math.nan
    right_of_decided: float = math.nan
    expected_decided: float = math.nan
    expected_right_of_decided: float = math.nan


def hold_contests(
    statements: Sequence[Statement], seats: int, seed: int, rules: Count = 1
) -> Result:
    """The statements have a side, and at least as many votes as there are seats."""
    jurors = [f"juror{n}" for n in range(max(len(each.votes) for each in statements))]
    world = _make_world(jurors, seats, seed, rules)
    agreed: dict[bool, list[bool]] = {True: [], False: []}
    decided = 0
    for start in range(0, len(statements), BATCH):
        for claim, statement in _try(world, statements[start : start + BATCH], jurors).items():
            verdict = CLAIMS.require(world.state, claim).verdict or Verdict.UNDECIDED
            agreed[bool(statement.is_true)].append(verdict.side is SIDES[bool(statement.is_true)])
            decided += verdict is not Verdict.UNDECIDED
    check_invariants(world.state)
    earnings = (
        (world.get_balance(name) - FUNDS) / BOND / len(agreed[is_true])
        for party in (CREATORS, CHALLENGERS)
        for is_true, name in party.items()
    )
    needed = count_needed(world.state.params.claims, seats)
    chances = [_compute_chances(each, seats, *needed) for each in statements]
    expected, expected_wrong = map(fmean, zip(*chances, strict=True))
    right = sum(agreed[True] + agreed[False])
    shares = (
        right / len(statements),
        expected,
        fmean(agreed[True]),
        fmean(agreed[False]),
        *earnings,
        decided / len(statements),
        right / (decided or 1),
        expected + expected_wrong,
        expected / (expected + expected_wrong or 1),
    )
    return Result(seats, len(statements), *(round(each, 4) for each in shares))


def _compute_chances(
    statement: Statement, seats: int, to_uphold: int, to_sink: int
) -> tuple[float, float]:
    """Of the right verdict, and of the wrong one."""
    votes = statement.votes
    upheld = float(compute_tail(len(votes), votes.count(True), seats, to_uphold))
    sunk = float(compute_tail(len(votes), votes.count(False), seats, to_sink))
    return (upheld, sunk) if statement.is_true else (sunk, upheld)


def _make_world(jurors: list[str], seats: int, seed: int, rules: Count) -> World:
    """The real preset, without what would keep a voter off a jury."""
    changes = {
        "claims.jury.seats": seats,
        "claims.jury.bench": len(jurors) - seats,
        "claims.jury.max_period": 0,
        "claims.max_appeals": 0,
        "claims.max_open_challenges": BATCH,
        "claims.default_load": BATCH,
        "claims.reputation.threshold": 0,
    }
    parties = (*CREATORS.values(), *CHALLENGERS.values())
    params = with_values(get_preset("real", rules), changes)
    genesis = make_genesis(parties, jurors, params, seed, rules)
    accounts = tuple(replace(account, balance=FUNDS) for account in genesis.accounts)
    return World(replace(genesis, accounts=accounts))


def _try(world: World, batch: Sequence[Statement], jurors: list[str]) -> dict[Id, Statement]:
    ids = world.send_all(
        (CREATORS[bool(each.is_true)], PublishClaim("A statement.", BOND)) for each in batch
    )
    cases = dict(zip(ids, batch, strict=True))
    world.send_all(
        (CHALLENGERS[bool(each.is_true)], FileChallenge(claim, "It is false."))
        for claim, each in cases.items()
    )
    params = world.state.params.claims
    world.advance(params.evidence_period)
    # A block's work is limited, so the cases need not keep in step.
    while waiting := [c for c in cases if CLAIMS.require(world.state, c).verdict is None]:
        world.send_all(
            act for claim in waiting for act in _vote(world, claim, cases[claim], jurors)
        )
        world.do_duties()
    while any(CLAIMS.require(world.state, claim).holds_bond for claim in cases):
        world.advance(params.challenge_period)
    return cases


def _vote(
    world: World, claim: Id, statement: Statement, jurors: list[str]
) -> Iterator[tuple[str, Payload]]:
    """A juror for whom the file has no vote steps down, and an alternate takes the seat."""
    votes = dict(zip(jurors, statement.votes, strict=False))
    panel = get_latest_panel(world.state, claim)
    if panel is None or panel.phase is not Phase.SEALING:
        return
    for name in world.get_seated(claim):
        if name in votes:
            choice = UPHOLD if votes[name] else REFUTE
            yield name, world.make_ballot(name, claim, choice, "As the crowd worker voted.")
        else:
            yield name, Recuse(panel.id)
