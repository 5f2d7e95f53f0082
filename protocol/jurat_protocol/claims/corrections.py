"""Linking a claim to its correction or its newer version. Both keep their text and their case."""

from collections.abc import Iterator
from enum import StrEnum

from jurat_protocol.claims.model import CLAIMS, ClaimStatus
from jurat_protocol.errors import AlreadyDone, NotAllowed, WrongPhase
from jurat_protocol.events import Event
from jurat_protocol.invariants import invariant
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.state import State, Table
from jurat_protocol.values import Id, Row


class Change(StrEnum):
    CORRECTION = "correction"
    """The older claim was wrong."""
    VERSION = "version"
    """The newer claim brings it up to date."""


class CorrectClaim(Payload, frozen=True):
    """Link one's own claim to a later one that corrects or updates it. No verdict or bond moves."""

    kind = "claim.correct"
    claim: Id
    newer: Id
    change: Change = Change.CORRECTION


class ClaimCorrected(Event, frozen=True):
    """A creator linked a claim to its correction or its newer version."""

    kind = "claim.corrected"
    claim: Id
    newer: Id
    change: Change


class Revision(Row, frozen=True):
    """One end of a link: the claim at its other end."""

    claim: Id
    change: Change


NEWER = Table("newer_claim", Revision)
OLDER = Table("older_claim", Revision)


@rule(CorrectClaim)
def process_correction(state: State, act: Act, link: CorrectClaim) -> None:
    older, newer = CLAIMS.find(state, link.claim), CLAIMS.find(state, link.newer)
    if not act.author == older.creator == newer.creator:
        raise NotAllowed("Only the creator of both claims can link them.")
    # Every link leads to a later block, so none can close a cycle.
    if newer.height <= older.height:
        raise NotAllowed("A correction must be published after the claim that it corrects.")
    if newer.status is ClaimStatus.RETRACTED:
        raise WrongPhase("The newer claim is retracted, so it corrects nothing.")
    if linked := NEWER.get(state, older.id):
        raise AlreadyDone(f"The claim already leads to {linked.claim.hex()}. Correct that one.")
    if linked := OLDER.get(state, newer.id):
        raise AlreadyDone(f"The newer claim already follows {linked.claim.hex()}.")
    NEWER.put(state, older.id, Revision(newer.id, link.change))
    OLDER.put(state, newer.id, Revision(older.id, link.change))
    state.emit(ClaimCorrected(older.id, newer.id, link.change))


@invariant
def revisions_point_to_each_other(state: State) -> Iterator[str]:
    for older, newer in NEWER.under(state, b""):
        if OLDER.get(state, newer.claim) != Revision(older, newer.change):
            yield f"the correction of claim {older.hex()} does not point back to it"
