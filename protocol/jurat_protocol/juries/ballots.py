"""What a seated juror can do: seal a ballot, have it revealed, or step down."""

from collections.abc import Iterator
from functools import partial

from msgspec.structs import replace

from jurat_protocol.beacon.rounds import WrongOpening
from jurat_protocol.duties import Duty, duty_source
from jurat_protocol.errors import AlreadyDone, Refusal, WrongPhase
from jurat_protocol.events import Event
from jurat_protocol.juries.model import ABSTAIN, OPEN_SEATS, PANELS, Panel, Phase, Seat, SeatStatus
from jurat_protocol.juries.model import ASSESSMENTS as ASSESSMENTS
from jurat_protocol.juries.panels import call_alternates, proceed
from jurat_protocol.juries.sealing import ENVELOPES, Envelope, derive_salt, unseal
from jurat_protocol.juries.seats import release_seat
from jurat_protocol.kinds import Act, Admission, Payload, rule
from jurat_protocol.ledger.accounts import charge_bytes
from jurat_protocol.signatures import Key
from jurat_protocol.state import State
from jurat_protocol.values import Address, Hash, Id, Label, Text, is_blank, show_address

EMPTY_BOX_BYTES = 16
FREE_BOX_BYTES = EMPTY_BOX_BYTES + 512
"""Room for 512 bytes of an assessment that is required. All other text counts against the quota."""


class NotSeated(Refusal):
    """The account has no seat on this panel."""


class SealBallot(Payload, frozen=True):
    """Cast a sealed ballot: a choice and a written assessment that nobody can read yet."""

    kind = "ballot.seal"
    admission = Admission.DUTY
    panel: Id
    envelope: Envelope


class RevealBallot(Payload, frozen=True):
    """Open a ballot. Anyone who has the salt may; the voter's node does it by itself."""

    kind = "ballot.reveal"
    admission = Admission.DUTY
    panel: Id
    voter: Address
    salt: Hash


class Recuse(Payload, frozen=True):
    """Give up a seat before voting, at no cost. The next alternate takes it."""

    kind = "ballot.recuse"
    admission = Admission.DUTY
    panel: Id


class BallotSealed(Event, frozen=True):
    """A juror voted, in secret."""

    kind = "ballot.sealed"
    case: Id
    panel: Id
    juror: Address


class BallotRevealed(Event, frozen=True):
    """A ballot was opened."""

    kind = "ballot.revealed"
    case: Id
    panel: Id
    juror: Address
    choice: Label


@rule(SealBallot)
def process_seal(state: State, act: Act, ballot: SealBallot) -> None:
    panel, seat = _get_seat(state, ballot.panel, act.author, Phase.SEALING, SeatStatus.SEATED)
    free_bytes = FREE_BOX_BYTES if panel.summons.needs_assessment else EMPTY_BOX_BYTES
    if (extra_bytes := len(ballot.envelope.box) - free_bytes) > 0:
        charge_bytes(state, act.author, extra_bytes)
    ENVELOPES.put(state, panel.id + act.author, ballot.envelope)
    state.emit(BallotSealed(panel.summons.case, panel.id, act.author))
    proceed(state, panel.with_seat(replace(seat, status=SeatStatus.SEALED)))


@rule(RevealBallot)
def process_reveal(state: State, _: Act, reveal: RevealBallot) -> None:
    if not open_ballot(state, reveal.panel, reveal.voter, reveal.salt):
        raise WrongOpening("The salt does not open a ballot that this voter cast on this panel.")


def open_ballot(state: State, panel_id: Id, voter: Address, salt: Hash) -> bool:
    """Count the ballot if the salt opens it, and say whether it did."""
    panel, seat = _get_seat(state, panel_id, voter, Phase.REVEALING, SeatStatus.SEALED)
    envelope = ENVELOPES.require(state, panel.id + voter)
    if (opened := unseal(state.network, panel, voter, envelope, salt)) is None:
        return False
    choice, assessment = opened
    if assessment:
        ASSESSMENTS.put(state, panel.id + voter, assessment)
    state.emit(BallotRevealed(panel.summons.case, panel.id, voter, choice))
    status = _judge_ballot(panel, choice, assessment)
    proceed(state, release_seat(state, panel, replace(seat, choice=choice), status))
    return True


@rule(Recuse)
def process_recusal(state: State, act: Act, recusal: Recuse) -> None:
    panel, seat = _get_seat(state, recusal.panel, act.author, Phase.SEALING, SeatStatus.SEATED)
    call_alternates(state, release_seat(state, panel, seat, SeatStatus.RECUSED))


@duty_source
def get_ballot_duties(state: State, juror: Address) -> Iterator[Duty]:
    for panel_id, _ in OPEN_SEATS.under(state, juror):
        panel = PANELS.require(state, panel_id)
        case, bond = panel.summons.case, panel.summons.juror_bond
        loss = "The juror's bond is forfeited, and " if bond else "The seat is lost, and "
        if panel.phase is Phase.REVEALING:
            answer = partial(_make_reveal, state, panel, juror)
            consequence = loss + "the ballot does not count."
            yield Duty(RevealBallot.kind, case, panel.due, bond, consequence, answer)
        elif ENVELOPES.get(state, panel_id + juror) is None:
            yield Duty(SealBallot.kind, case, panel.due, bond, loss + "an alternate is called.")


def _make_reveal(state: State, panel: Panel, juror: Address, key: Key) -> RevealBallot | None:
    """None if the ballot was sealed elsewhere, under a salt that the key does not give."""
    salt = derive_salt(state.network, panel, key)
    envelope = ENVELOPES.require(state, panel.id + juror)
    is_ours = unseal(state.network, panel, juror, envelope, salt) is not None
    return RevealBallot(panel.id, juror, salt) if is_ours else None


def _judge_ballot(panel: Panel, choice: Label, assessment: Text) -> SeatStatus:
    if choice == ABSTAIN:
        return SeatStatus.ABSTAINED
    if panel.summons.needs_assessment and is_blank(assessment):
        return SeatStatus.UNREASONED
    return SeatStatus.VOTED


def _get_seat(
    state: State, panel_id: Id, juror: Address, phase: Phase, status: SeatStatus
) -> tuple[Panel, Seat]:
    panel = PANELS.find(state, panel_id)
    if panel.phase is not phase:
        raise WrongPhase(f"The panel is {panel.phase}, not {phase}.")
    if (seat := panel.get_seat(juror)) is None:
        raise NotSeated(f"{show_address(juror)} has no seat on this panel.")
    if seat.status is not status:
        raise AlreadyDone(f"The seat of {show_address(juror)} is already marked {seat.status}.")
    return panel, seat
