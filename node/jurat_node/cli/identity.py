"""Joining, sponsoring, staking and recovery."""

from typing import Annotated

import typer

from jurat_node.cli.confirmation import Yes, confirm
from jurat_node.cli.identity_text import describe_recovery, print_identity
from jurat_node.cli.options import (
    AccountArgument,
    Actor,
    After,
    AmountArgument,
    EvidenceFiles,
    Limit,
)
from jurat_node.cli.output import who
from jurat_node.cli.session import Session, command
from jurat_node.rpc.methods.identity import identity_get, identity_sponsor, sponsorship_list
from jurat_node.rpc.methods.recovery import ward_list
from jurat_node.rpc.methods.status import network_params
from jurat_node.views.pages import PAGE_ITEMS, Page
from jurat_node.views.recovery import RecoveryView
from jurat_node.views.shared import Who
from jurat_protocol.claims.accusing import Accuse, Charge
from jurat_protocol.identity.joining import Join
from jurat_protocol.identity.stake import AddStake, Unbond
from jurat_protocol.recovery.guardians import ChooseGuardians
from jurat_protocol.recovery.moves import CompleteRecovery, ObjectToMove, RaiseAlarm, WithdrawAlarm
from jurat_protocol.values import show_address, show_amount, show_period

app = typer.Typer()


@command(app, "show")
def show(cli: Session, account: AccountArgument) -> None:
    """Show an account's credentials, stake and guardians, and whether it passes the gate."""
    found = cli.client.call(identity_get, cli.find_account(account))
    if not cli.print_json(found):
        print_identity(cli.out, found)


@command(app, "join")
def join(cli: Session, actor: Actor = None) -> None:
    """Pay the joining deposit, from credits that were sent to the key's address."""
    cli.send(Join(), actor, "Joined.")


@command(app, "sponsor")
def sponsor(
    cli: Session,
    newcomer: AccountArgument,
    ip: Annotated[
        str | None, typer.Option(help="Where they came from. Only a keyed hash is published.")
    ] = None,
    actor: Actor = None,
) -> None:
    """Open an account for someone who has no credits."""
    address = cli.find_account(newcomer)
    receipt = cli.client.call(identity_sponsor, address, ip, cli.find_actor(actor))
    cli.print_receipt(receipt, f"Sponsored {newcomer}.")


@command(app, "sponsored")
def list_sponsored(
    cli: Session, account: AccountArgument, after: After = None, limit: Limit = PAGE_ITEMS
) -> None:
    """List those whom an account sponsors."""
    page = cli.client.call(sponsorship_list, cli.find_account(account), after, limit)
    if not cli.print_json(page, Page[Who]):
        rows = ((show_address(each.address), each.name) for each in page.items)
        cli.out.table(["address", "name"], rows, "It sponsors nobody.")
        cli.out.more(page.next)


@command(app, "stake")
def stake(cli: Session, amount: AmountArgument, actor: Actor = None) -> None:
    """Lock credits behind the account."""
    cli.send(AddStake(amount), actor, "Staked.")


@command(app, "unbond")
def unbond(cli: Session, amount: AmountArgument, actor: Actor = None) -> None:
    """Take stake back, after the unbonding delay."""
    delay = show_period(cli.client.call(network_params).identity.unbonding_delay)
    cli.send(Unbond(amount), actor, f"The credits come back in {delay}.")


@command(app, "accuse")
def accuse(
    cli: Session,
    account: AccountArgument,
    text: Annotated[str, typer.Argument(help="Why the jury should believe it.")],
    charge: Annotated[Charge, typer.Option(help="What the account is said to be.")] = Charge.FAKE,
    evidence: EvidenceFiles = None,
    actor: Actor = None,
    yes: Yes = False,
) -> None:
    """Stake that an account is fake or impersonating. It is heard as a claim, by a jury."""
    accused = cli.find_account(account)
    bond = show_amount(cli.client.call(network_params).identity.accusation_bond)
    confirm(cli, f"Stake {bond} credits that {account} is {charge}? This cannot be undone.", yes)
    filed = Accuse(accused, charge, text, cli.add_evidence(evidence))
    cli.send(filed, actor, "Accused. `jurat claim show` follows the case.")


@command(app, "guardians")
def choose_guardians(
    cli: Session,
    threshold: Annotated[int, typer.Option(min=0, max=9, help="How many of them it takes.")],
    guardians: Annotated[list[str] | None, typer.Argument(help="None turns recovery off.")] = None,
    actor: Actor = None,
) -> None:
    """Choose who can freeze the account or move it to a new key. A change waits out a delay."""
    choice = ChooseGuardians(tuple(map(cli.find_account, guardians or ())), threshold)
    cli.send(choice, actor, "Guardians chosen. Any earlier ones serve out the recovery delay.")


@command(app, "wards")
def list_wards(
    cli: Session, guardian: AccountArgument, after: After = None, limit: Limit = PAGE_ITEMS
) -> None:
    """List the accounts that someone guards."""
    page = cli.client.call(ward_list, cli.find_account(guardian), after, limit)
    if not cli.print_json(page, Page[RecoveryView]):
        rows = ((who(each.account), describe_recovery(each)) for each in page.items)
        cli.out.table(["account", "recovery"], rows, "It guards nobody.")
        cli.out.more(page.next)


@command(app, "freeze")
def freeze(cli: Session, account: AccountArgument, actor: Actor = None) -> None:
    """As a guardian, ask to freeze an account whose key is stolen."""
    cli.send(RaiseAlarm(cli.find_account(account)), actor, "Alarm raised.")


@command(app, "approve")
def approve(
    cli: Session,
    account: AccountArgument,
    new_key: Annotated[str, typer.Argument(help="The address of the owner's fresh key.")],
    actor: Actor = None,
) -> None:
    """As a guardian, ask to freeze an account and move it to a new key."""
    cli.send(RaiseAlarm(cli.find_account(account), cli.find_account(new_key)), actor, "Approved.")


@command(app, "release")
def release(cli: Session, account: AccountArgument, actor: Actor = None) -> None:
    """As a guardian, withdraw a freeze or an approval."""
    cli.send(WithdrawAlarm(cli.find_account(account)), actor, "Alarm withdrawn.")


@command(app, "object")
def object_to_move(cli: Session, actor: Actor = None) -> None:
    """Stop the guardians from moving your account to a key that is not yours."""
    cli.send(ObjectToMove(), actor, "Objected. A move now takes all the guardians.")


@command(app, "recover")
def recover(cli: Session, account: AccountArgument, actor: Actor = None) -> None:
    """Acting as the new key, take the account over once the recovery delay has passed."""
    cli.send(CompleteRecovery(cli.find_account(account)), actor, f"{account} has its new key.")
