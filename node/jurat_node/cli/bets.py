"""Betting on whether a jury would call something spam, a scam or impersonation."""

from typing import Annotated

import typer

from jurat_node.cli import market_text as text
from jurat_node.cli.market_options import SubjectArgument, find_target, get_market
from jurat_node.cli.options import (
    AccountArgument,
    Actor,
    AmountArgument,
    amount_option,
)
from jurat_node.cli.output import short
from jurat_node.cli.session import Session, command
from jurat_node.rpc.methods.bets import bet_quote, sale_quote
from jurat_node.rpc.methods.markets import market_get
from jurat_protocol.markets.betting import PlaceBet, RaiseFlag, SellShares
from jurat_protocol.markets.positions import Side
from jurat_protocol.params.markets import Design
from jurat_protocol.values import show_amount

app = typer.Typer()

SideArgument = Annotated[Side, typer.Argument(help="down: it is spam. up: it is not.")]
DesignOption = Annotated[Design | None, typer.Option(help="Of the market, if this opens it.")]


@command(app, "bet")
def bet(
    cli: Session,
    subject: SubjectArgument,
    side: SideArgument,
    amount: AmountArgument,
    min_return: Annotated[
        int | None, amount_option("Refuse the bet if the `returns` of its quote fall below this.")
    ] = None,
    design: DesignOption = None,
    actor: Actor = None,
    reason: Annotated[str, typer.Option(help="Why you bet down, for all to read.")] = "",
) -> None:
    """Bet on a post, a claim or a URL. With no verdict you get it back, less any levy."""
    if reason and side is Side.UP:
        raise typer.BadParameter("Only a bet down can carry a reason.")
    target = find_target(cli, subject)
    terms = *target, min_return or 0, design
    placed = RaiseFlag(amount, reason, *terms) if reason else PlaceBet(side, amount, *terms)
    cli.send(placed, actor, "Bet placed.")
    if not cli.as_json:
        market = cli.client.call(market_get, *target)
        weights = text.sides(market.weights)
        cli.out.line(f"Market {short(market.id)} stands at {weights}: {text.says(market)}.")


@command(app, "quote")
def quote(
    cli: Session,
    subject: SubjectArgument,
    side: SideArgument,
    amount: AmountArgument,
    design: DesignOption = None,
) -> None:
    """Show what a bet could win and lose."""
    found = cli.client.call(bet_quote, side, amount, *find_target(cli, subject), design)
    if not cli.print_json(found):
        levy = f"{show_amount(found.levy)} while it is unmatched, even if it is right"
        cli.out.fields(
            design=found.design,
            into_the_pool=show_amount(found.pooled),
            shares=show_amount(found.shares),
            returns=f"{show_amount(found.returns)} at most, before the jury's fee",
            if_right=f"win {show_amount(found.win)} now, at most {show_amount(found.max_win)}",
            if_wrong=f"lose {show_amount(found.loss)} now, at most {show_amount(found.max_loss)}",
            jury_fee=f"{text.percent(found.jury_fee)} of winnings",
            audit_chance=f"{text.percent(found.audit_chance)}; with no audit, it is refunded",
            levy=levy if found.levy else "",
            prices_after=text.prices(found.prices),
        )


@command(app, "sell")
def sell(
    cli: Session,
    subject: SubjectArgument,
    side: SideArgument,
    shares: AmountArgument,
    min_proceeds: Annotated[int | None, amount_option("Refuse to sell for less.")] = None,
    actor: Actor = None,
) -> None:
    """Sell shares back to the maker. The proceeds are paid only if a jury decides the market."""
    sale = SellShares(get_market(cli, subject).id, side, shares, min_proceeds or 0)
    cli.send(sale, actor, "Sold. The proceeds stay in the market until it ends.")


@command(app, "quote-sale")
def quote_sale(
    cli: Session,
    subject: SubjectArgument,
    side: SideArgument,
    shares: AmountArgument,
    seller: AccountArgument,
) -> None:
    """Show what the maker would give for an account's shares."""
    market, account = get_market(cli, subject), cli.find_account(seller)
    found = cli.client.call(sale_quote, market.id, account, side, shares)
    if not cli.print_json(found):
        cli.out.fields(proceeds=show_amount(found.proceeds), prices_after=text.prices(found.prices))
