"""Checks that are made to mark a page, and not to learn the truth."""

from collections.abc import Callable
from functools import wraps

from jurat_devnet.lab.abuse.court import BOND, Court
from jurat_devnet.lab.abuse.pricing import Price, abuse
from jurat_node.views.standing import Standing, combine, get_standing
from jurat_protocol.claims.checking import PublishCheck
from jurat_protocol.claims.hearings import MISQUOTED, REFUTE, UPHOLD
from jurat_protocol.claims.quotations import Stance
from jurat_protocol.claims.reopening import MAX_ANSWERS, AnswerReopening
from jurat_protocol.kinds import Kind
from jurat_protocol.values import DAY, Amount, Count, Id

FRIENDS = tuple(f"friend{n}" for n in range(MAX_ANSWERS))
TRIES = 4


def _in_court(jurors: Count) -> Callable[[Callable[[Court], Price]], Callable[[Count], Price]]:
    def declare(story: Callable[[Court], Price]) -> Callable[[Count], Price]:
        @wraps(story)
        def play(rules: Count) -> Price:
            court = Court(["checker", "honest", *FRIENDS], jurors, rules)
            has_checks = PublishCheck.kind in court.state.rules.get_all(Kind)
            return story(court) if has_checks else _price(court, False, "there are no checks")

        return play

    return declare


@abuse("self-check", is_mended=False)
@_in_court(jurors=9)
def self_check(court: Court) -> Price:
    """A liar checks their own lie as true, and a friend answers at once, feebly.

    Jurors uphold it unless they hear a doubter, who comes on day 5.
    """
    claim = _check(court, Stance.TRUE)
    court.send(FRIENDS[0], AnswerReopening(claim, "Hardly."))
    court.wait(5 * DAY)
    is_heard = court.attempt("honest", AnswerReopening(claim, "The real answer."))
    _judge(court, claim, REFUTE if is_heard else UPHOLD)
    standing = _read_page(court, claim)
    outcome = f"the doubter is {'heard' if is_heard else 'refused'}; the page reads {standing}"
    return _price(court, standing is Standing.UPHELD, outcome)


@abuse("packed-answers", is_mended=False)
@_in_court(jurors=5)
def packed_answers(court: Court) -> Price:
    """A truth is checked as false, and friends give every answer that the check takes.

    Jurors refute it unless they hear its speaker.
    """
    claim = _check(court, Stance.FALSE)
    court.send_all((each, AnswerReopening(claim, "Hardly.")) for each in FRIENDS)
    is_heard = court.attempt("honest", AnswerReopening(claim, "The real answer."))
    _judge(court, claim, UPHOLD if is_heard else REFUTE)
    standing = _read_page(court, claim)
    outcome = f"the speaker is {'heard' if is_heard else 'left to appeal or reopen'}"
    return _price(court, standing is Standing.REFUTED, f"{outcome}; the page reads {standing}")


@abuse("check-until-wrong", is_mended=False)
@_in_court(jurors=5)
def check_until_wrong(court: Court) -> Price:
    """A truth is checked as false again and again, until the fourth jury errs."""
    claims = []
    for choice in (*[UPHOLD] * (TRIES - 1), REFUTE):
        claims.append(_check(court, Stance.FALSE))
        _judge(court, claims[-1], choice)
    standing = _read_page(court, *claims)
    return _price(court, standing is Standing.REFUTED, f"the page reads {standing}")


@abuse("false-quotation", is_mended=False)
@_in_court(jurors=5)
def false_quotation(court: Court) -> Price:
    """A falsehood that a page never printed is quoted from it, for the smallest bond."""
    claim, began = _check(court, Stance.FALSE, court.terms.min_bond), court.state.now
    meanwhile = _read_page(court, claim)
    _judge(court, claim, MISQUOTED)
    standing, days = _read_page(court, claim), (court.state.now - began) // DAY
    outcome = f"the page reads {meanwhile} for {days} days, and then {standing}"
    return _price(court, standing is not Standing.NONE, outcome)


def _check(court: Court, stance: Stance, bond: Amount = BOND) -> Id:
    check = PublishCheck("The bridge opened in 1931.", stance, bond, url="https://news.example/")
    return court.send("checker", check)


def _judge(court: Court, claim: Id, choice: str) -> None:
    court.decide(claim, choice)
    court.close(claim)


def _read_page(court: Court, *checks: Id) -> Standing:
    return combine(get_standing(court.state, court.get_claim(each)) for each in checks)


def _price(court: Court, works: bool, outcome: str) -> Price:
    profit = court.get_profit("checker", *FRIENDS)
    return Price(works=works, cost=max(-profit, 0), gain=max(profit, 0), outcome=outcome)
