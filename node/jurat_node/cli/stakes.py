"""What a bond can win and lose, and where an account has one at risk."""

from typing import Annotated

import typer

from jurat_node.cli.case_report import describe_status, describe_win
from jurat_node.cli.confirmation import confirm
from jurat_node.cli.options import AccountArgument, After, AmountArgument, Limit
from jurat_node.cli.output import Output, due, short
from jurat_node.cli.session import Session, command
from jurat_node.formats.text import excerpt
from jurat_node.rpc.methods.accounts import wallet_list
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.stakes import bond_quote, jury_foresee, open_case_list
from jurat_node.views.pages import PAGE_ITEMS, Page
from jurat_node.views.stakes import BondQuote, OpenCase
from jurat_protocol.values import Address, Amount, Id, show_amount, show_period

app = typer.Typer()


@command(app, "quote")
def quote(
    cli: Session,
    bond: AmountArgument,
    claim: Annotated[
        str | None, typer.Option(metavar="ID", help="By this claim's rules, and not today's.")
    ] = None,
    appeals: Annotated[int, typer.Option(min=0, help="For the jury of this appeal.")] = 0,
) -> None:
    """Show what a bond could win and lose."""
    claim_id = cli.find_id(claim) if claim else None
    found = cli.client.call(bond_quote, bond, claim_id, appeals)
    if not cli.print_json(found):
        prize = f"win {show_amount(found.prize)} of an opposing bond"
        cli.out.fields(
            if_right=_describe_appeal(cli, claim_id, found, appeals) if appeals else prize,
            if_wrong=f"lose {show_amount(found.bond)}",
            if_undecided=f"pay {show_amount(found.undecided_costs)} at most"
            if found.undecided_costs
            else None,
            jury=f"{found.seats} seats, paid {show_amount(found.jury_costs)} at most",
            challenge_period=show_period(found.challenge_period),
            smallest_bond=show_amount(found.min_bond),
        )


@command(app, "cases")
def list_cases(
    cli: Session, account: AccountArgument, after: After = None, limit: Limit = PAGE_ITEMS
) -> None:
    """List the challenges to which an account is a party, and those it can appeal."""
    page = cli.client.call(open_case_list, cli.find_account(account), after, limit)
    if not cli.print_json(page, Page[OpenCase]):
        headers = ["claim", "challenge", "status", "appeal", "text"]
        cli.out.table(headers, map(_tabulate, page.items), "No open cases.")
        cli.out.more(page.next)


def warn_of_no_jury(
    cli: Session,
    actor: str | None,
    yes: bool,
    claim: Id | None = None,
    bond: Amount = 0,
    is_appeal: bool = False,
) -> None:
    """On standard error, so that what a script reads is unchanged."""
    outlook = cli.client.call(jury_foresee, claim, _find_staker(cli, actor), bond, is_appeal)
    if outlook.warning:
        Output(to_stderr=True).line(outlook.warning, "yellow")
        confirm(cli, "Stake all the same?", yes)


def _find_staker(cli: Session, actor: str | None) -> Address | None:
    """With no account named, the wallet's only one acts."""
    return cli.find_actor(actor) or next(
        (each.address for each in cli.client.call(wallet_list, limit=1).items), None
    )


def _describe_appeal(cli: Session, claim: Id | None, quote: BondQuote, appeals: int) -> str:
    page = cli.client.call(claim_get, claim) if claim else None
    while page:
        for each in page.challenges:
            if each.appeal and (each.appeal.bond, len(each.hearings)) == (quote.bond, appeals):
                return describe_win(each.appeal)
        page = cli.client.call(claim_get, page.id, page.next) if page.next else None
    return (
        "get back your earlier bonds, win the winner's share of the other side's, "
        f"and pay {show_amount(quote.jury_costs)} of this one for the jury"
    )


def _tabulate(case: OpenCase) -> tuple[str, ...]:
    claim, appeal = case.claim, case.appeal
    offer = f"for {show_amount(appeal.bond)}; ends {due(appeal.ends)}" if appeal else ""
    return (
        short(claim.id),
        short(case.challenge),
        describe_status(claim),
        offer,
        excerpt(claim.text),
    )
