"""Abuses of a backed network. Every leaf stays in the state, and every checkpoint costs gas."""

from contextlib import suppress

from msgspec.structs import replace

from jurat_devnet.backed import BackedWorld, bridge_key_of
from jurat_devnet.lab.abuse.court import BackedCourt
from jurat_devnet.lab.abuse.pricing import Price, abuse
from jurat_devnet.lab.abuse.stories.load import weigh_state
from jurat_devnet.simulator.cast import CANDIDATES
from jurat_devnet.world import BALANCE, address_of, make_genesis, name_of
from jurat_protocol.claims.waivers import Concede
from jurat_protocol.governance.validators import Engine
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import Count
from jurat_protocol.vault.books import Deposit
from jurat_protocol.vault.checkpoints import CheckpointSigned
from jurat_protocol.vault.deposits import ReportDeposit
from jurat_protocol.vault.reports import TooManyCorrections
from jurat_protocol.vault.withdrawals import Withdraw

NO_VAULT = Price(works=False, cost=0, gain=0, outcome="these rules have no vault")
LEAVES = 50
LIES = 1_000


@abuse("dust-withdrawals", is_mended=False)
def withdraw_dust(rules: Count) -> Price:
    """An account makes 50 withdrawals of a millionth, each after the last has been signed."""
    if rules == 1:
        return NO_VAULT
    court = BackedCourt(["mallory"], jurors=0)
    court.fund(["mallory"], BALANCE)
    before = weigh_state(court)
    for _ in range(LEAVES):
        court.send("mallory", Withdraw(address_of("mallory"), 1))
        court.watch()
    return _price_leaves(court, before, cost=-court.get_profit("mallory") - LEAVES)


@abuse("sham-outcomes", is_mended=False)
def concede_to_oneself(rules: Count) -> Price:
    """To get leaves with no fee, two friends contest 50 claims at the least bond, and concede."""
    if rules == 1:
        return NO_VAULT
    court = BackedCourt(["mallory", "friend"], jurors=0)
    court.fund(["mallory", "friend"], BALANCE)
    before = weigh_state(court)
    for _ in range(LEAVES):
        claim = court.contest("mallory", "friend", bond=court.terms.min_bond)
        court.send("friend", Concede(claim))
        court.watch()
    court.wait(court.terms.challenge_period)
    court.wait(court.terms.jury.draw_period)
    return _price_leaves(court, before, cost=-court.get_profit("mallory", "friend"))


@abuse("false-deposits", is_mended=False)
def report_false_deposits(rules: Count) -> Price:
    """One validator of four reports a deposit that nobody made, in 1,000 versions."""
    if rules == 1:
        return NO_VAULT
    genesis = make_genesis(["alice", "mallory"], params=get_preset("real"))
    world = BackedWorld(replace(genesis, engine=Engine.COMETBFT, validators=CANDIDATES[:4]))
    liar, mallory = name_of(bridge_key_of(CANDIDATES[0]).address), address_of("mallory")
    taken = 0
    with suppress(TooManyCorrections):
        while taken < LIES:
            world.send(liar, ReportDeposit(Deposit(0, mallory, mallory, BALANCE + taken)))
            taken += 1
    world.offline.add(liar)
    world.fund(["alice"], BALANCE)
    gain, is_minted = world.get_balance("mallory"), world.get_balance("alice") == BALANCE
    outcome = f"the log takes {taken}, and the true one is {'minted' if is_minted else 'held up'}"
    return Price(works=gain > 0 or not is_minted, cost=0, gain=gain, outcome=outcome)


def _price_leaves(court: BackedCourt, state_bytes: int, cost: int) -> Price:
    signed, added = len(court.get_events(CheckpointSigned)), weigh_state(court) - state_bytes
    outcome = f"{signed} checkpoints are signed, and the state grows by {added:,} bytes"
    return Price(works=signed >= LEAVES, cost=cost, gain=0, outcome=outcome)
