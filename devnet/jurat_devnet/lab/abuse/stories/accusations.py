"""Accusations of being fake, turned against the innocent or played for money."""

from itertools import repeat

from jurat_devnet.lab.abuse.pricing import Price, abuse
from jurat_devnet.world import CONTRIBUTORS, World, address_of
from jurat_protocol.claims.accusing import Accuse, Charge
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.jurors import find_obstacle
from jurat_protocol.claims.model import CLAIMS
from jurat_protocol.identity.gate import passes_gate
from jurat_protocol.identity.joining import get_sponsorships_left
from jurat_protocol.identity.stake import AddStake, Unbond, get_stake
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import CREDIT, DAY, Amount, Count, Id, show_amount

JURORS = tuple(f"juror{number}" for number in range(34))
SPONSOR = CONTRIBUTORS[0]
STAKE = 1_000 * CREDIT
UNHEARD = Price(works=False, cost=0, gain=0, outcome="these rules have no accusations")


@abuse("false-accusation", is_mended=False)
def false_accusation(rules: Count) -> Price:
    """A member accuses a founder who has a large stake, and who never answers."""
    if (world := _open_court(rules)) is None:
        return UNHEARD
    world.send(SPONSOR, AddStake(STAKE))
    before, victims = _count_wealth(world, "mallory"), _count_wealth(world, SPONSOR)
    _hear(world, _accuse(world, SPONSOR), REFUTE)
    amends = _count_wealth(world, SPONSOR) - victims
    return _price(
        _count_wealth(world, "mallory") - before,
        works=not passes_gate(world.state, address_of(SPONSOR)),
        outcome=f"the founder is paid {show_amount(amends)} credits",
    )


@abuse("accuse-a-rival-juror", is_mended=False)
def accuse_a_rival_juror(rules: Count) -> Price:
    """A member accuses a juror, to keep it off other juries while the case lasts."""
    if (world := _open_court(rules)) is None:
        return UNHEARD
    before, claim = _count_wealth(world, "mallory"), _accuse(world, JURORS[0])
    obstacle = find_obstacle(world.state, address_of(JURORS[0]))
    _hear(world, claim, REFUTE)
    return _price(
        _count_wealth(world, "mallory") - before,
        works=obstacle is not None,
        outcome=f"meanwhile the juror {obstacle or 'can be drawn as before'}",
    )


@abuse("accuse-ones-own-fake", is_mended=False)
def accuse_ones_own_fake(rules: Count) -> Price:
    """A member has its own fake convicted, for the prize and to cost an honest sponsor places."""
    if (world := _open_court(rules)) is None:
        return UNHEARD
    before = _count_wealth(world, "mallory")
    _stake_a_fake(world, 100 * CREDIT)
    _hear(world, _accuse(world, "fake"), UPHOLD)
    change = _count_wealth(world, "mallory", "fake") - before
    places = get_sponsorships_left(world.state, address_of(SPONSOR))
    usual = world.state.params.identity.sponsorships_per_day
    outcome = f"the sponsor has {places} of {usual} places a day"
    return _price(change, works=change > 0, outcome=outcome)


@abuse("unbond-before-the-verdict")
def unbond_before_the_verdict(rules: Count) -> Price:
    """A fake is accused one day before the stake that it has unbonded comes back."""
    world = World.of(["mallory", "accuser"], JURORS, get_preset("real", rules), rules=rules)
    before, params = _count_wealth(world, "mallory"), world.state.params.identity
    _stake_a_fake(world, STAKE)
    world.send("fake", Unbond(STAKE))
    world.advance(params.unbonding_delay - DAY)
    if params.accusation_bond:
        _hear(world, _accuse(world, "fake", by="accuser"), UPHOLD)
    world.advance(DAY)
    saved = world.get_balance("fake")
    return _price(
        _count_wealth(world, "mallory", "fake") - before,
        works=saved > 0,
        outcome=f"{show_amount(saved)} of {show_amount(STAKE)} staked credits come back",
    )


def _open_court(rules: Count) -> World | None:
    params = get_preset("real", rules)
    has_accusations = params.identity.accusation_bond
    return World.of(["mallory"], JURORS, params, rules=rules) if has_accusations else None


def _stake_a_fake(world: World, amount: Amount) -> None:
    world.sponsor("fake", by=SPONSOR)
    world.send("mallory", Transfer(address_of("fake"), amount))
    world.send("fake", AddStake(amount))


def _accuse(world: World, name: str, by: str = "mallory") -> Id:
    return world.send(by, Accuse(address_of(name), Charge.FAKE, "Nobody has ever met them."))


def _hear(world: World, claim: Id, choice: str) -> None:
    world.advance(world.state.params.claims.answer_period)
    world.do_duties()
    world.vote(claim, repeat(choice))
    while CLAIMS.require(world.state, claim).open_challenges:
        world.advance(DAY)


def _count_wealth(world: World, *names: str) -> Amount:
    stakes = (get_stake(world.state, address_of(name)) for name in names)
    return sum(map(world.get_balance, names)) + sum(s.bonded + s.unbonding for s in stakes)


def _price(change: int, works: bool, outcome: str) -> Price:
    return Price(works=works, cost=max(-change, 0), gain=max(change, 0), outcome=outcome)
