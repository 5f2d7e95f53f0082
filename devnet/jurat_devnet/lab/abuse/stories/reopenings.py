"""Friends who take both sides of a reopening."""

from jurat_devnet.lab.abuse.court import Court, make_evidence
from jurat_devnet.lab.abuse.pricing import Price, abuse
from jurat_protocol.claims.evidence import AddEvidence
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.model import ClaimStatus
from jurat_protocol.claims.reopening import AnswerReopening, ReopenClaim, compute_reopening_bond
from jurat_protocol.values import CREDIT, DAY, Amount, Count, Id, show_amount

PAIR = ("reopener", "partner")


@abuse("partners-answer")
def partners_answer(rules: Count) -> Price:
    """A partner answers a reopening at once, and feebly. Jurors uphold if they hear the creator."""
    court, claim = _uphold(rules, 100 * CREDIT)
    return _shut_out(court, claim)


@abuse("bought-voice")
def bought_voice(rules: Count) -> Price:
    """As before, but the partner first wins a sham reopening, to count as one of the winners."""
    court, claim = _uphold(rules, 100 * CREDIT)
    _play_sham(court, claim)
    return _shut_out(court, claim)


@abuse("sham-reopenings")
def sham_reopenings(rules: Count) -> Price:
    """Two friends reopen their claim of 10 credits twenty times, to bar every later reopening."""
    court, claim = _uphold(rules, 10 * CREDIT)
    for _ in range(20):
        _play_sham(court, claim)
    bond = show_amount(compute_reopening_bond(court.state, court.get_claim(claim)))
    is_taken = court.attempt("honest", ReopenClaim(claim, "Real news.", make_evidence()))
    return Price(
        works=not is_taken,
        cost=-court.get_profit("reopener"),
        gain=court.get_profit("partner"),
        outcome=f"the next is taken, for a bond of {bond}" if is_taken else "the next is refused",
    )


def _uphold(rules: Count, bond: Amount) -> tuple[Court, Id]:
    court = Court(["creator", "doubter", "honest", *PAIR], 21, rules)
    court.decide(claim := court.contest("creator", "doubter", bond=bond), UPHOLD)
    court.close(claim)
    return court, claim


def _reopen(court: Court, claim: Id) -> None:
    reopening = ReopenClaim(claim, "New.", make_evidence())
    court.send_all(zip(PAIR, (reopening, AnswerReopening(claim, "Hardly.")), strict=True))


def _play_sham(court: Court, claim: Id) -> None:
    _reopen(court, claim)
    court.decide(claim, UPHOLD)
    court.settle(claim)


def _shut_out(court: Court, claim: Id) -> Price:
    _reopen(court, claim)
    court.wait(5 * DAY)
    is_heard = court.attempt("creator", AddEvidence(claim, "The real answer."))
    court.decide(claim, UPHOLD if is_heard else REFUTE)
    court.settle(claim)
    status = court.get_claim(claim).status
    return Price(
        works=status is not ClaimStatus.UPHELD,
        cost=-court.get_profit(*PAIR),
        gain=0,
        outcome=f"on day 5 the creator is {'heard' if is_heard else 'refused'}; it ends {status}",
    )
