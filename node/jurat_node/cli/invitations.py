"""Inviting, accepting an invitation, and choosing a public name."""

import secrets
import sys
from typing import Annotated

import segno
import typer

from jurat_node.cli.options import Actor, amount_option, period_option, usage
from jurat_node.cli.output import due, who
from jurat_node.cli.session import Session, command
from jurat_node.cli.wallet import create_account
from jurat_node.formats.forms import to_json
from jurat_node.formats.invitations import read_link, show_link
from jurat_node.home.config_checks import read_public_url
from jurat_node.rpc.methods.accounts import account_get, wallet_list
from jurat_node.rpc.methods.invitations import (
    LIFETIME,
    invitation_get,
    invitation_list,
    invitation_open,
    name_check,
)
from jurat_node.rpc.methods.status import node_status
from jurat_node.system.errors import NodeError
from jurat_node.views.invitations import InvitationView
from jurat_node.wallet.keystore import Keystore
from jurat_protocol.identity.names import ChooseName, NameUnavailable
from jurat_protocol.invitations import AcceptInvitation, Grade, WithdrawInvitation, spell_proof
from jurat_protocol.signatures import Key
from jurat_protocol.values import CREDIT, Address, show_address, show_amount

STARTING_CREDITS = 100 * CREDIT

app = typer.Typer()

NameArgument = Annotated[str, typer.Argument(help="What everyone will see, like 'Ada Byron'.")]


@command(app, "invite")
def invite(
    cli: Session,
    credits: Annotated[int | None, amount_option("Yours, to start with; by default 100.")] = None,
    lasts: Annotated[int | None, period_option("By default 14d, and 90d at most.")] = None,
    grade: Annotated[
        Grade | None, typer.Option(help="By default member if you can give that, or else guest.")
    ] = None,
    gateway: Annotated[
        str | None,
        typer.Option(parser=usage(read_public_url), metavar="URL", help="By default this node's."),
    ] = None,
    is_listing: Annotated[bool, typer.Option("--list", help="List your invitations.")] = False,
    withdraw: Annotated[
        str | None, typer.Option(metavar="KEY|LINK", help="Take one back, with its credits.")
    ] = None,
    actor: Actor = None,
) -> None:
    """Make a link, with its QR code, by which one person can join."""
    if withdraw is not None:
        key = cli.find_account(withdraw) if _is_address(withdraw) else read_link(withdraw).address
        cli.send(WithdrawInvitation(key), actor, "Withdrawn.")
        return
    if is_listing:
        _list(cli, _find_own(cli, actor))
        return
    if not (url := gateway or cli.home.read_config().gateway.public_url):
        raise NodeError("This node has no gateway. Name any on its network with --gateway URL.")
    secret = secrets.token_bytes(32)
    made = cli.client.call(
        invitation_open,
        Key(secret).address,
        STARTING_CREDITS if credits is None else credits,
        LIFETIME if lasts is None else lasts,
        grade,
        cli.find_actor(actor),
    )
    if not cli.print_json({"invitation": (link := show_link(url, secret)), **to_json(made)}):
        print_invitation(cli, link, made)


@command(app, "accept")
def accept(
    cli: Session,
    link: Annotated[str, typer.Argument(help="The invitation.")],
    name: NameArgument,
    serve: Annotated[bool, typer.Option("--serve", help="Offer to sit on juries.")] = False,
    actor: Annotated[
        str | None, typer.Option("--as", metavar="KEY", help="A key of the wallet, or a new one.")
    ] = None,
) -> None:
    """Join by an invitation, with a key that stays on this node."""
    invitation, keystore = read_link(link), Keystore(cli.home)
    if obstacle := cli.client.call(invitation_get, invitation.address).obstacle:
        raise NodeError(obstacle)
    label = actor or name.lower().replace(" ", "-").replace(".", "-")
    held = keystore.read_address(label) if label in keystore.list_names() else None
    _check_name(cli, name, held)
    newcomer = held or create_account(cli, label)[0]
    proof = invitation.sign(spell_proof(cli.client.call(node_status).network, newcomer))
    acceptance = AcceptInvitation(invitation.address, proof, name, serve)
    cli.print_receipt(cli.client.send(acceptance, newcomer), f"Joined as {name}.")


@command(app, "name")
def choose_name(cli: Session, name: NameArgument, actor: Actor = None) -> None:
    """Choose the name by which everyone sees the account. It can have three in its life."""
    _check_name(cli, name, _find_own(cli, actor))
    cli.send(ChooseName(name), actor, f"The account is now called {name}.")


def print_invitation(cli: Session, link: str, invitation: InvitationView) -> None:
    if (sys.stdout.encoding or "").lower().startswith("utf"):
        segno.make(link, error="l").terminal(compact=True, border=2)
    cli.out.line(link, "bold")
    cli.out.line(
        f"Whoever opens it first joins as a {invitation.grade}, with "
        f"{show_amount(invitation.credits)} credits. It expires {due(invitation.expires)}."
    )


def _list(cli: Session, account: Address) -> None:
    made = list(cli.client.call_for_all(invitation_list, account))
    if not cli.print_json({"invitations": list(map(to_json, made))}):
        rows = (
            (
                show_address(each.key),
                each.grade,
                show_amount(each.credits),
                each.status,
                who(each.newcomer) if each.newcomer else None,
                due(each.expires) if each.status == "open" else None,
            )
            for each in made
        )
        headers = ["key", "grade", "credits", "status", "newcomer", "expires"]
        cli.out.table(headers, rows, "The account has invited nobody.")


def _is_address(text: str) -> bool:
    return text.startswith("0x") and len(text) == 42


def _check_name(cli: Session, name: str, account: Address | None) -> None:
    if objection := cli.client.call(name_check, name, account).objection:
        raise NameUnavailable(objection)


def _find_own(cli: Session, actor: str | None) -> Address:
    if actor is not None:
        found = cli.client.call(account_get, cli.find_account(actor))
        return found.key_of or found.address
    if len(held := cli.client.call(wallet_list, limit=2).items) != 1:
        raise NodeError("Name the account to act as, with --as. `jurat wallet list` shows them.")
    return held[0].address
