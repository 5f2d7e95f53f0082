"""Each statement is bonded and challenged, and the drawn jurors cast the crowd's votes."""

from collections.abc import Iterator, Sequence
from statistics import fmean

import msgspec
from msgspec.structs import replace

from jurat_devnet.lab.crowd.votes import Statement
from jurat_devnet.world import World, make_genesis
from jurat_node.analysis.planning import compute_risk
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.model import CLAIMS, ClaimStatus
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.juries.ballots import Recuse
from jurat_protocol.kinds import Payload
from jurat_protocol.params import REAL
from jurat_protocol.values import CREDIT, Id

BOND = 100 * CREDIT
FUNDS = 10**9 * CREDIT
BATCH = 50
# Both are keyed by whether the statement is true.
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
    honest_creator: float
    lying_creator: float
    challenger_of_truths: float
    challenger_of_lies: float


def hold_contests(statements: Sequence[Statement], seats: int, seed: int) -> Result:
    """The statements have a side, and at least as many votes as there are seats."""
    jurors = [f"juror{n}" for n in range(max(len(each.votes) for each in statements))]
    world = _make_world(jurors, seats, seed)
    agreed: dict[bool, list[bool]] = {True: [], False: []}
    for start in range(0, len(statements), BATCH):
        for claim, statement in _try(world, statements[start : start + BATCH], jurors).items():
            right = ClaimStatus.UPHELD if statement.is_true else ClaimStatus.REFUTED
            agreed[bool(statement.is_true)].append(
                CLAIMS.require(world.state, claim).status is right
            )
    check_invariants(world.state)
    earnings = (
        (world.get_balance(name) - FUNDS) / BOND / len(agreed[is_true])
        for party in (CREATORS, CHALLENGERS)
        for is_true, name in party.items()
    )
    expected = fmean(_compute_agreement(each, seats) for each in statements)
    shares = (
        fmean(agreed[True] + agreed[False]),
        expected,
        fmean(agreed[True]),
        fmean(agreed[False]),
    )
    return Result(seats, len(statements), *(round(each, 4) for each in (*shares, *earnings)))


def _compute_agreement(statement: Statement, seats: int) -> float:
    votes = statement.votes
    return float(compute_risk(len(votes), votes.count(statement.is_true), seats))


def _make_world(jurors: list[str], seats: int, seed: int) -> World:
    """The real preset, without what would keep a voter off a jury."""
    claims = replace(
        REAL.claims,
        jury=replace(REAL.claims.jury, seats=seats, bench=len(jurors) - seats),
        max_appeals=0,
        max_open_challenges=BATCH,
        default_load=BATCH,
        reputation=replace(REAL.claims.reputation, threshold=0),
    )
    parties = (*CREATORS.values(), *CHALLENGERS.values())
    genesis = make_genesis(parties, jurors, replace(REAL, claims=claims), seed)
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
    world.advance(REAL.claims.evidence_period)
    world.do_duties()
    while ballots := [act for case in cases.items() for act in _vote(world, *case, jurors)]:
        world.send_all(ballots)
    world.do_duties()
    world.advance(REAL.claims.challenge_period)
    return cases


def _vote(
    world: World, claim: Id, statement: Statement, jurors: list[str]
) -> Iterator[tuple[str, Payload]]:
    """A juror for whom the file has no vote steps down, and an alternate takes the seat."""
    votes = dict(zip(jurors, statement.votes, strict=False))
    for name in world.get_seated(claim):
        if name in votes:
            choice = UPHOLD if votes[name] else REFUTE
            yield name, world.make_ballot(name, claim, choice, "As the crowd worker voted.")
        else:
            yield name, Recuse(world.get_panel(claim).id)
