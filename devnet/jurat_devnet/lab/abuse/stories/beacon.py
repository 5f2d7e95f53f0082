"""Steering a draw, and catching out a juror who has voted and left."""

from jurat_devnet.lab.abuse.pricing import Price, abuse
from jurat_devnet.lab.withholding import Court, measure
from jurat_devnet.world import BALANCE, World
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.hearings import REFUTE
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.juries.model import SeatStatus
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import MINUTE, Count, show_amount, show_period

CONTESTS = 12


@abuse("withheld reveals")
def withhold_reveals(rules: Count) -> Price:
    """Three of the beacon's ten contributors see the others' reveals, and withhold their own
    whenever that would give their 8 friends among 20 jurors a majority of 7 seats."""
    court = Court(contributors=10, pool=20, colluders=8, jury=7, rules=rules)
    honest, steered = (measure(court, seats, CONTESTS, seed=0) for seats in (0, 3))
    by_chance, captured = (round(each.captured * CONTESTS) for each in (honest, steered))
    return Price(
        works=captured > by_chance,
        cost=steered.paid * CONTESTS,
        gain=0,
        outcome=f"{captured} of {CONTESTS} juries captured, and {by_chance} without withholding",
    )


@abuse("shut laptop")
def outwait_a_juror(rules: Count) -> Price:
    """A juror votes and switches the node off until a minute before the deadline that was shown.
    The other jurors seal at once, so that the ballots are opened meanwhile."""
    params, pool = get_preset("real", rules), [f"juror{n}" for n in range(40)]
    world = World.of(("creator", "challenger"), pool, params, rules=rules)
    claim = world.send("creator", PublishClaim("A claim.", params.claims.min_bond))
    world.send("challenger", FileChallenge(claim, "It is false."))
    world.advance(params.claims.evidence_period)
    world.do_duties()
    shown, jury = world.get_panel(claim), world.get_seated(claim)
    world.offline = {jury[0]}
    world.vote(claim, [REFUTE] * len(jury), escrowed=True)
    world.advance(shown.due - world.state.now - MINUTE)
    world.offline = set()
    world.do_duties()

    seat = world.get_panel(claim).seats[0]
    if seat.status is SeatStatus.VOTED:
        return Price(
            works=False, cost=0, gain=0, outcome="the ballot counted, and no bond was lost"
        )
    lost, early = BALANCE - world.get_balance(jury[0]), shown.due - world.state.now
    outcome = f"a bond of {show_amount(lost)} was lost with {show_period(early)} still shown"
    return Price(works=True, cost=0, gain=lost, outcome=outcome)
