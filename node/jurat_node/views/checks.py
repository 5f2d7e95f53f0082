"""What a claim shows beyond its text if it is a check, or is linked to a correction."""

from jurat_node.views.pages import View
from jurat_node.views.standing import Standing, get_standing
from jurat_protocol.claims.corrections import Change, Revision
from jurat_protocol.claims.model import CLAIMS, STATEMENTS, Claim, ClaimStatus, Verdict
from jurat_protocol.claims.quotations import Stance
from jurat_protocol.state import State
from jurat_protocol.values import Cid, Id


class CheckView(View, frozen=True):
    """The claim's text is a quotation, which appears at its `url`. Its creator is the checker."""

    stance: Stance
    speaker: str
    date: str
    file: Cid | None
    standing: Standing
    """What this check makes of the statement, by its final verdicts."""
    has_checker_won: bool | None
    """By the last word of a jury. Null if none has decided."""
    is_open_to_all: bool
    """If so, several accounts can answer, anyone can appeal, and no period is cut short."""


class RevisionView(View, frozen=True):
    id: Id
    change: Change
    text: str
    status: ClaimStatus


def show_check(state: State, claim: Claim) -> CheckView | None:
    statement = STATEMENTS.require(state, claim.id)
    if claim.stance is None or statement.quotation is None:
        return None
    winner = claim.get_winning_side(claim.verdict or Verdict.UNDECIDED)
    return CheckView(
        stance=claim.stance,
        speaker=statement.quotation.speaker,
        date=statement.quotation.date,
        file=next(iter(statement.evidence), None),
        standing=get_standing(state, claim),
        has_checker_won=None if winner is Verdict.UNDECIDED else winner is claim.creator_side,
        is_open_to_all=claim.is_open_to_all,
    )


def show_revision(state: State, revision: Revision | None) -> RevisionView | None:
    if revision is None:
        return None
    other, change = revision.claim, revision.change
    text, status = STATEMENTS.require(state, other).text, CLAIMS.require(state, other).status
    return RevisionView(other, change, text, status)
