"""Dragging a case out, or leaving the other side no time."""

from itertools import repeat

from jurat_devnet.lab.abuse.court import Court
from jurat_devnet.lab.abuse.pricing import Price, abuse
from jurat_devnet.world import name_of
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.evidence import AddEvidence
from jurat_protocol.claims.hearings import REFUTE
from jurat_protocol.claims.model import ClaimStatus
from jurat_protocol.juries.ballots import Recuse
from jurat_protocol.juries.model import SeatStatus
from jurat_protocol.values import DAY, HOUR, MINUTE, SECOND, Count

TOO_LONG = 21 * DAY


@abuse("silent-seat")
def silent_seat(rules: Count) -> Price:
    """Twenty jurors vote at once. The last stays silent, and so does each alternate."""
    court = Court(["liar", "honest"], 31, rules)
    court.seat_jury(claim := court.contest("liar", "honest"))
    court.vote(claim, repeat(REFUTE, 20))
    court.settle(claim)
    absent = court.get_panel(claim).get_seats(SeatStatus.ABSENT)
    return Price(
        works=court.state.now > TOO_LONG,
        cost=-court.get_profit(*(name_of(seat.juror) for seat in absent)),
        gain=0,
        outcome=f"the challenge is paid after {court.state.now / DAY:.0f} days",
    )


@abuse("recusals-and-redraws")
def recusals_and_redraws(rules: Count) -> Price:
    """Jurors step down one by one at the last minute, and then all do, to force a redraw."""
    court = Court(["liar", "honest"], 31, rules)
    court.seat_jury(claim := court.contest("liar", "honest"))
    start = court.state.now
    while court.is_sitting(claim):
        panel = court.get_panel(claim)
        court.advance(panel.due - court.state.now - MINUTE)
        court.send(court.get_seated(claim)[0], Recuse(panel.id))
        if court.get_panel(claim).due == panel.due:
            while court.get_panel(claim).id == panel.id and court.is_sitting(claim):
                court.send_all((name, Recuse(panel.id)) for name in court.get_seated(claim))
        court.do_duties()
    took = court.state.now - start
    return Price(
        works=took > TOO_LONG,
        cost=-court.get_profit(*court.jurors),
        gain=0,
        outcome=f"one hearing lasts {took / DAY:.0f} days",
    )


@abuse("late-evidence")
def late_evidence(rules: Count) -> Price:
    """A challenger files evidence 5 seconds before the period ends. The creator looks hourly."""
    court = Court(["creator", "ambusher"], 21, rules)
    claim = court.contest("creator", "ambusher")
    court.wait(court.terms.evidence_period - 5 * SECOND)
    court.send("ambusher", AddEvidence(claim, "A surprise."))
    court.wait(HOUR)
    is_answered = court.attempt("creator", AddEvidence(claim, "The answer."))
    outcome = f"an answer an hour later is {'taken' if is_answered else 'refused'}"
    return Price(works=not is_answered, cost=0, gain=0, outcome=outcome)


@abuse("endless-rebuttals", is_mended=False)
def endless_rebuttals(rules: Count) -> Price:
    """A liar adds evidence at each last minute, to put the jury off for over a week."""
    court = Court(["liar", "honest"], 21, rules)
    claim = court.contest("liar", "honest")
    while due := court.get_claim(claim).next_call:
        court.advance(due - court.state.now - MINUTE)
        court.attempt("liar", AddEvidence(claim, "One more thing."))
        court.wait(MINUTE)
    court.seat_jury(claim)
    outcome = f"the jury sits after {court.state.now / DAY:.0f} days"
    return Price(works=court.state.now > 7 * DAY, cost=0, gain=0, outcome=outcome)


@abuse("endless-refiling", is_mended=False)
def endless_refiling(rules: Count) -> Price:
    """Where no jury can be found, a challenger files again and again, to lock a bond for months."""
    court = Court(["creator", "pest"], 4, rules)
    claim, filed = court.contest("creator"), 0
    while court.attempt("pest", FileChallenge(claim, "Again.")):
        court.wait_until(claim, lambda: court.get_claim(claim).status is not ClaimStatus.CONTESTED)
        filed += 1
    court.close(claim)
    return Price(
        works=court.state.now > 60 * DAY,
        cost=-court.get_profit("pest"),
        gain=0,
        outcome=f"{filed} filed, and the bond is back after {court.state.now / DAY:.0f} days",
    )
