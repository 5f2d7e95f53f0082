"""Balances, transfers and duties."""

from typing import Annotated

import typer

from jurat_node.analysis.agenda import DutyStatus
from jurat_node.cli.confirmation import Yes, confirm
from jurat_node.cli.options import AccountArgument, Actor, AmountArgument
from jurat_node.cli.output import due, short, who
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import to_json
from jurat_node.rpc.methods.accounts import account_get, duty_list, wallet_list
from jurat_node.views.accounts import DutyView
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.values import show_address, show_amount

NO_ACCOUNT = "none until it joins: see `jurat identity join` and `jurat identity sponsor`"

app = typer.Typer()


@command(app, "account")
def show_account(cli: Session, account: AccountArgument) -> None:
    """Show an account's balance and quota."""
    found = cli.client.call(account_get, cli.find_account(account))
    if found.key_of:
        found = cli.client.call(account_get, found.key_of)
    if not cli.print_json(found):
        cli.out.fields(
            name=found.name,
            address=show_address(found.address),
            did=found.did,
            key=None if found.key == found.address else show_address(found.key),
            balance=show_amount(found.balance),
            quota=f"{found.quota_left} records left" if found.exists else NO_ACCOUNT,
            bytes_left=found.quota_bytes_left if found.exists else None,
        )


@command(app, "transfer")
def transfer(
    cli: Session, to: AccountArgument, amount: AmountArgument, actor: Actor = None, yes: Yes = False
) -> None:
    """Send credits."""
    address = cli.find_account(to)
    whom = to if to.startswith("0x") else f"{to} ({show_address(address)})"
    confirm(cli, f"Send {show_amount(amount)} credits to {whom}? This cannot be undone.", yes)
    cli.send(Transfer(address, amount), actor, f"Sent to {to}.")


@command(app, "duties")
def duties(
    cli: Session,
    account: Annotated[str | None, typer.Argument(help="By default all in the wallet.")] = None,
    actor: Actor = None,
) -> None:
    """List what accounts must do, will have to and may do, by when, and what missing it costs."""
    if named := account or actor:
        accounts = [cli.find_account(named)]
    else:
        accounts = [each.address for each in cli.client.call_for_all(wallet_list)]
    found = [
        duty for each in accounts for duty in cli.client.call_for_all(duty_list, each, ahead=True)
    ]
    found.sort(key=lambda duty: duty.due.clock)
    if cli.print_json({"duties": to_json(found, list[DutyView])}):
        return
    headers = ["account", "duty", "case", "due", "at stake", "if missed"]
    cli.out.table(headers, map(_tabulate, found), "No duties.")
    for duty in found:
        about = f"{who(duty.account)}, {short(duty.subject)}"
        if duty.failure:
            cli.out.line(f"{about}: {duty.kind} is failing. {duty.failure}", "red")
        elif duty.explanation:
            cli.out.line(f"{about}: {duty.explanation}")


def _tabulate(duty: DutyView) -> tuple[str, ...]:
    notes = [] if duty.status is DutyStatus.OWED else [duty.status.value]
    if duty.is_automatic:
        notes.append("failing" if duty.failure else "automatic")
    return (
        who(duty.account),
        duty.kind + (f" ({', '.join(notes)})" if notes else ""),
        short(duty.subject),
        due(duty.due) + (" at the earliest" if duty.status is DutyStatus.COMING else ""),
        show_amount(duty.penalty),
        duty.consequence,
    )
