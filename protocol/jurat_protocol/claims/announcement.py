"""The event that stands for a verdict. It is complete in itself, so that it can be proved."""

from typing import Annotated

from jurat_protocol.claims.burden import Tally
from jurat_protocol.claims.model import STATEMENTS, Challenge, Claim, Verdict, hash_statement
from jurat_protocol.events import Event
from jurat_protocol.growth import Since
from jurat_protocol.juries.model import PANELS
from jurat_protocol.state import State
from jurat_protocol.values import Count, Hash, Id


class VerdictReached(Event, frozen=True):
    """A jury spoke on a claim, or its verdict became final: beyond appeal, and paid out."""

    kind = "claim.verdict"
    claim: Id
    statement: Hash
    """`hash_statement` of the claim's text, evidence, URL and topic, and a check's quotation."""
    challenge: Id
    panel: Id
    is_reopening: bool
    appeals: Count
    """0 for a first hearing."""
    verdict: Verdict
    seats: Count
    uphold: Count
    refute: Count
    is_final: bool
    standing: Verdict
    """The claim's verdict from now on. It differs only if this jury decided nothing."""
    misquoted: Annotated[Count, Since(2)] = 0


def announce_verdict(
    state: State, claim: Claim, challenge: Challenge, level: Count, is_final: bool
) -> None:
    hearing = challenge.hearings[level]
    panel = PANELS.require(state, hearing.panel or b"")
    uphold, refute, misquoted = Tally(*panel.count_votes())
    reached = VerdictReached(
        claim=claim.id,
        statement=hash_statement(STATEMENTS.require(state, claim.id)),
        challenge=challenge.id,
        panel=panel.id,
        is_reopening=challenge.is_reopening,
        appeals=level,
        verdict=hearing.verdict or Verdict.UNDECIDED,
        seats=panel.summons.terms.seats,
        uphold=uphold,
        refute=refute,
        is_final=is_final,
        standing=claim.verdict or Verdict.UNDECIDED,
        misquoted=misquoted,
    )
    state.emit(reached)
