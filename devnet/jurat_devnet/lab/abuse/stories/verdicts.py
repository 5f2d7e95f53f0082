"""Lies that keep their bond, or that keep the prize from whoever exposes them."""

from jurat_devnet.lab.abuse.court import BOND, Court
from jurat_devnet.lab.abuse.pricing import Price, abuse
from jurat_protocol.claims.appeals import Appeal
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.jurors import Enlist
from jurat_protocol.claims.model import ClaimStatus
from jurat_protocol.claims.waivers import Concede
from jurat_protocol.values import HOUR, Amount, Count, Id, show_amount

UPHOLDING = (5, 7, 8, 9, 9, 10, 10, 10, 11, 11, 12, 12, 12, 13, 13, 14, 14, 15, 16, 17)
"""Of 21 votes on each of 20 lies. A model, shaped to the verdicts that real crowds gave on lies."""


@abuse("even-liar")
def even_liar(rules: Count) -> Price:
    """A liar bonds 20 lies. The votes are modelled on real crowds, which lean towards "true"."""
    court, results = Court(["liar", "honest"], 21, rules), []
    for upholding in UPHOLDING:
        before = court.get_profit("liar")
        court.divide(claim := court.contest("liar", "honest"), upholding)
        court.close(claim)
        results.append(court.get_profit("liar") - before)
    liar, honest = (court.get_profit(name) / BOND / len(results) for name in ("liar", "honest"))
    return Price(
        works=liar > -0.1,
        cost=-sum(each for each in results if each < 0),
        gain=sum(each for each in results if each > 0),
        outcome=f"a lie earns {liar:+.0%} of its bond, and challenging it {honest:+.0%}",
    )


@abuse("busy-jurors")
def busy_jurors(rules: Count) -> Price:
    """A lie is challenged while 14 other panels of the 100 jurors sit until their last hours."""
    others = [f"other{n}" for n in range(14)]
    court = Court(["liar", "honest", "author", *others], 100, rules)
    cases = [court.contest("author", name) for name in others]
    court.wait(HOUR)
    claim = court.contest("liar", "honest", bond=50 * BOND)
    court.wait(court.terms.evidence_period - HOUR)
    for _ in range(court.terms.jury.seal_period // (6 * HOUR) - 1):
        court.wait(6 * HOUR)
    for case in filter(court.is_sitting, cases):
        court.decide(case, UPHOLD)
    court.hear(claim, REFUTE)
    court.close(claim)
    return _price_lie(court, claim, 50 * BOND)


@abuse("community-of-twelve")
def community_of_twelve(rules: Count) -> Price:
    """A member of a community of twelve bonds a lie, and all ten jurors would refute it."""
    court = Court(["liar", "honest"], 10, rules)
    court.hear(claim := court.contest("liar", "honest"), REFUTE)
    court.close(claim)
    return _price_lie(court, claim, BOND)


@abuse("copied-challenge")
def copied_challenge(rules: Count) -> Price:
    """Four of a liar's accounts copy an honest challenge to take its prize, in each of 10 cases."""
    copies, unpaid = [f"copy{n}" for n in range(4)], 0
    court = Court(["liar", "honest", *copies], 21, rules)
    for _ in range(10):
        before = court.get_profit("honest")
        court.decide(claim := court.contest("liar", "honest", *copies), REFUTE)
        court.close(claim)
        unpaid += court.get_profit("honest") == before
    return Price(
        works=unpaid > 0,
        cost=-court.get_profit("liar"),
        gain=court.get_profit(*copies),
        outcome=f"the honest challenger goes unpaid in {unpaid} of 10 cases",
    )


@abuse("own-challenge-first", is_mended=False)
def own_challenge_first(rules: Count) -> Price:
    """A liar's friend challenges the lie before anyone else can, to keep the prize between them."""
    court = Court(["liar", "friend", "honest"], 21, rules)
    claim = court.contest("liar", "friend")
    court.wait(court.terms.evidence_period)
    court.send("honest", FileChallenge(claim, "It did not."))
    court.decide(claim, REFUTE)
    court.close(claim)
    return _price_friend(court, claim)


@abuse("conceding-to-a-friend", is_mended=False)
def conceding_to_a_friend(rules: Count) -> Price:
    """As before, but the liar concedes when an honest challenge comes, so that no jury speaks."""
    court = Court(["liar", "friend", "honest"], 21, rules)
    claim = court.contest("liar", "friend", "honest")
    if not court.attempt("liar", Concede(claim)):
        court.decide(claim, REFUTE)
    court.close(claim)
    return _price_friend(court, claim)


@abuse("appeal-to-friends", is_mended=False)
def appeal_to_friends(rules: Count) -> Price:
    """All 21 jurors refute a lie. Five friends then enlist, to be the whole pool of its appeal."""
    friends = [f"friend{n}" for n in range(5)]
    court = Court(["liar", "honest", *friends], 21, rules)
    court.decide(claim := court.contest("liar", "honest"), REFUTE)
    court.send_all((name, Enlist()) for name in friends)
    court.send("liar", Appeal(claim, "Look again."))
    court.hear(claim, UPHOLD)
    court.close(claim)
    return _price_lie(court, claim, BOND, *friends)


def _price_lie(court: Court, claim: Id, bond: Amount, *friends: str) -> Price:
    status, profit = court.get_claim(claim).status, court.get_profit("liar", *friends)
    return Price(
        works=status is not ClaimStatus.REFUTED,
        cost=max(-profit, 0),
        gain=max(profit, 0),
        outcome=f"the lie, with a bond of {show_amount(bond)}, ends {status}",
    )


def _price_friend(court: Court, claim: Id) -> Price:
    prize, status = court.get_profit("honest"), court.get_claim(claim).status
    return Price(
        works=prize == 0,
        cost=-court.get_profit("liar"),
        gain=court.get_profit("friend"),
        outcome=f"the lie ends {status}, and the honest challenger wins {show_amount(prize)}",
    )
