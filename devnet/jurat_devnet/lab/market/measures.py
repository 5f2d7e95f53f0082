"""What a replay shows."""

from collections.abc import Sequence
from math import comb
from statistics import fmean

import msgspec

from jurat_devnet.lab.market.replay import Fate, Scenario
from jurat_protocol.markets.positions import Side
from jurat_protocol.values import WHOLE, Amount, Count, Share, show_amount


class Measures(msgspec.Struct, frozen=True):
    """The spammer's costs are credits for each spam comment, and below 0 if they are gains."""

    accuracy: float
    self_upvote: Amount
    spam_hidden: Share
    others_hidden: Share
    audits: Count
    jury_work_saved: Share
    """Beside one jury for every comment."""
    spammer_cost: str
    """As it fell out, which rests on few audits."""
    spammer_expected_cost: str
    """Over all the draws and votes that could have followed these bets."""
    spammer_cost_if_audited: str
    levy: str = "0"
    """What all who flag a spam comment pay together for its chance of an audit."""


def measure(fates: Sequence[Fate], scenario: Scenario) -> Measures:
    spam = [fate for fate in fates if fate.is_spam]
    audits = sum(fate.was_audited for fate in fates)
    losses = [_compute_audited_loss(fate, scenario) for fate in spam]
    chances = [fate.market.book.audit_chance / WHOLE for fate in spam]
    return Measures(
        accuracy=scenario.accuracy,
        self_upvote=scenario.self_upvote,
        spam_hidden=_get_share([fate.is_hidden for fate in spam]),
        others_hidden=_get_share([fate.is_hidden for fate in fates if not fate.is_spam]),
        audits=audits,
        jury_work_saved=WHOLE - audits * WHOLE // len(fates),
        spammer_cost=_show_mean([fate.position.paid - fate.payout for fate in spam]),
        spammer_expected_cost=_show_mean([a * b for a, b in zip(losses, chances, strict=True)]),
        spammer_cost_if_audited=_show_mean(losses),
        levy=_show_mean([fate.market.book.levy for fate in spam]),
    )


def _compute_audited_loss(fate: Fate, scenario: Scenario) -> float:
    seats, right = scenario.params.jury.seats, scenario.juror_accuracy
    majorities = range(seats // 2 + 1, seats + 1)
    caught = sum(comb(seats, n) * right**n * (1 - right) ** (seats - n) for n in majorities)
    if_up, if_down = (fate.market.book.settle(fate.position, side).payout for side in Side)
    return fate.position.paid - caught * if_down - (1 - caught) * if_up


def _get_share(outcomes: Sequence[bool]) -> Share:
    return round(fmean(outcomes) * WHOLE)


def _show_mean(amounts: Sequence[float]) -> str:
    return show_amount(round(fmean(amounts)))
