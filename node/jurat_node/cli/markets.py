"""Looking at markets, their trades and their positions."""

from typing import Annotated

import typer

from jurat_node.cli import bets
from jurat_node.cli import market_text as text
from jurat_node.cli.ballots import print_panel
from jurat_node.cli.market_options import SubjectArgument, get_market
from jurat_node.cli.options import (
    AccountArgument,
    After,
    Limit,
)
from jurat_node.cli.output import due, who
from jurat_node.cli.session import Session, command
from jurat_node.formats.text import excerpt
from jurat_node.rpc.methods.bets import holding_list, position_list
from jurat_node.rpc.methods.markets import market_list
from jurat_node.rpc.methods.trades import trade_list
from jurat_node.views.bets import HoldingView, PositionView
from jurat_node.views.markets import MarketSummary
from jurat_node.views.pages import PAGE_ITEMS, Page
from jurat_node.views.trades import TradeView
from jurat_protocol.markets.model import MAX_REASON_CHARACTERS, MarketStatus
from jurat_protocol.values import show_amount

app = typer.Typer()
app.add_typer(bets.app)


@command(app, "show")
def show(cli: Session, subject: SubjectArgument) -> None:
    """Show a market with its audit, if it had one."""
    found = get_market(cli, subject)
    if cli.print_json(found):
        return
    cli.out.fields(
        market=found.id.hex(),
        subject=f"{found.subject.kind} {found.subject.id.hex()}" if found.subject.author else None,
        author=found.subject.author and who(found.subject.author),
        text=found.subject.text,
        url=found.subject.url,
        says=text.says(found),
        lapses=found.flag and due(found.flag.lapses),
        status=text.stage(found),
        betting_ends=due(found.betting_ends),
        design=found.design,
        weights=text.sides(found.weights),
        pool=f"{text.sides(found.total.pool)}; {show_amount(found.matched)} of each is matched",
        levy=f"{show_amount(found.levy)}, and the unmatched stake is at risk" if found.levy else "",
        prices=text.prices(found.prices),
        bettors=found.bettors,
        audit_chance=text.percent(found.audit_chance),
        jury_fee=f"{text.percent(found.params.jury_fee)} of winnings",
    )
    for reason in found.flag.reasons if found.flag else ():
        cli.out.line(f"{who(reason.bettor)} says: {excerpt(reason.text, MAX_REASON_CHARACTERS)}")
    for panel in found.panels:
        print_panel(cli.out, panel)


@command(app, "list")
def list_markets(
    cli: Session,
    status: Annotated[MarketStatus | None, typer.Option(help="Only those at this stage.")] = None,
    flagged: Annotated[
        bool | None, typer.Option("--flagged/--unflagged", help="Only the one kind.")
    ] = None,
    after: After = None,
    limit: Limit = PAGE_ITEMS,
) -> None:
    """List markets, newest first."""
    page = cli.client.call(market_list, status, flagged, after, limit)
    if not cli.print_json(page, Page[MarketSummary]):
        cli.out.table(text.MARKET_HEADERS, map(text.list_market, page.items), "No markets.")
        cli.out.more(page.next)


@command(app, "history")
def history(
    cli: Session, subject: SubjectArgument, after: After = None, limit: Limit = PAGE_ITEMS
) -> None:
    """List a market's trades, oldest first, with the prices that they left."""
    page = cli.client.call(trade_list, get_market(cli, subject).id, after, limit)
    if not cli.print_json(page, Page[TradeView]):
        cli.out.table(text.TRADE_HEADERS, map(text.list_trade, page.items), "No trades.")
        cli.out.more(page.next)


@command(app, "positions")
def positions(
    cli: Session, subject: SubjectArgument, after: After = None, limit: Limit = PAGE_ITEMS
) -> None:
    """List everyone's positions in a market, and what each verdict would pay them."""
    page = cli.client.call(position_list, get_market(cli, subject).id, after, limit)
    if not cli.print_json(page, Page[PositionView]):
        rows = ((who(each.bettor), *text.list_position(each)) for each in page.items)
        cli.out.table(["bettor", *text.POSITION_HEADERS], rows, "No positions.")
        cli.out.more(page.next)


@command(app, "holdings")
def holdings(
    cli: Session, account: AccountArgument, after: After = None, limit: Limit = PAGE_ITEMS
) -> None:
    """List an account's positions in all markets, newest first."""
    page = cli.client.call(holding_list, cli.find_account(account), after, limit)
    if not cli.print_json(page, Page[HoldingView]):
        cli.out.table(text.HOLDING_HEADERS, map(text.list_holding, page.items), "No positions.")
        cli.out.more(page.next)
