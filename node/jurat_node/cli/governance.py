"""Changing the network, by the vote of its validators."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from jurat_node.cli.genesis import read_card
from jurat_node.cli.options import Actor, After, IdArgument, Limit, usage
from jurat_node.cli.output import due, flatten, short, who
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import to_json
from jurat_node.formats.notation import parse_amount
from jurat_node.formats.text import excerpt
from jurat_node.rpc.methods.governance import (
    governance_get,
    proposal_get,
    proposal_list,
    setting_prepare,
)
from jurat_node.rpc.methods.status import network_params
from jurat_node.system.errors import NodeError
from jurat_node.views.governance import ProposalView
from jurat_node.views.pages import PAGE_ITEMS, Page
from jurat_protocol.governance.motions import Grant, Motion
from jurat_protocol.governance.proposals import Approve, Propose
from jurat_protocol.governance.settings import Setting
from jurat_protocol.governance.versions import Upgrade
from jurat_protocol.params.paths import list_parameters
from jurat_protocol.values import Hash, show_address

app = typer.Typer()


def _repeated(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=f"{help}; may be repeated.")


@command(app, "propose")
def propose(
    cli: Session,
    reason: Annotated[str, typer.Argument(help="Why, for the public record.")],
    setting: Annotated[list[str] | None, _repeated("PATH=VALUE", "A parameter", "--set")] = None,
    add_validator: Annotated[list[Path] | None, _repeated("CARD", "A newcomer's card")] = None,
    remove_validator: Annotated[list[str] | None, _repeated("NAME", "A name or a key")] = None,
    add_contributor: Annotated[list[str] | None, _repeated("ACCOUNT", "To the beacon")] = None,
    remove_contributor: Annotated[list[str] | None, _repeated("ACCOUNT", "From the beacon")] = None,
    grant: Annotated[list[str] | None, _repeated("ACCOUNT=CREDITS", "From the reserve")] = None,
    upgrade_at: Annotated[
        int | None, typer.Option(min=1, metavar="HEIGHT", help="Start the next rules version.")
    ] = None,
    actor: Actor = None,
) -> None:
    """Propose a change, as a validator's operator. `jurat governance params` lists the paths."""
    motion = Motion(
        settings=tuple(_read_setting(cli, *_split(each)) for each in setting or ()),
        add_validators=tuple(read_card(path).to_member() for path in add_validator or ()),
        remove_validators=tuple(_find_validator(cli, each) for each in remove_validator or ()),
        add_contributors=tuple(map(cli.find_account, add_contributor or ())),
        remove_contributors=tuple(map(cli.find_account, remove_contributor or ())),
        grants=tuple(
            Grant(cli.find_account(account), usage(parse_amount)(amount))
            for account, amount in map(_split, grant or ())
        ),
        upgrade=_plan_upgrade(cli, upgrade_at) if upgrade_at else None,
    )
    cli.send(Propose(reason, motion), actor, "Proposed.")


@command(app, "approve")
def approve(cli: Session, proposal: IdArgument, actor: Actor = None) -> None:
    """Approve a proposal."""
    cli.send(Approve(cli.find_id(proposal)), actor, "Approved.")


@command(app, "withdraw")
def withdraw(cli: Session, proposal: IdArgument, actor: Actor = None) -> None:
    """Take your approval back, also during the delay."""
    cli.send(Approve(cli.find_id(proposal), approves=False), actor, "Withdrawn.")


@command(app, "show")
def show(cli: Session, proposal: IdArgument) -> None:
    """Show a proposal and who approves it."""
    found = cli.client.call(proposal_get, cli.find_id(proposal))
    if cli.print_json(found):
        return
    cli.out.fields(
        proposal=found.id.hex(),
        reason=found.reason,
        status=found.status,
        failure=found.failure,
        due=due(found.due),
        approvals=", ".join(map(who, found.approvals)),
        power=f"{found.approving_power} of {found.total_power}",
    )
    changes = to_json(found.motion) | {"settings": found.settings}
    cli.out.table(["change", "to"], flatten({k: v for k, v in changes.items() if v}), "")


@command(app, "list")
def list_proposals(cli: Session, after: After = None, limit: Limit = PAGE_ITEMS) -> None:
    """List proposals, newest first."""
    page = cli.client.call(proposal_list, after, limit)
    if not cli.print_json(page, Page[ProposalView]):
        rows = ((short(p.id), p.status, due(p.due), excerpt(p.reason)) for p in page.items)
        cli.out.table(["proposal", "status", "due", "reason"], rows, "No proposals.")
        cli.out.more(page.next)


@command(app, "validators")
def validators(cli: Session) -> None:
    """Show the validators and the version of the rules."""
    found = cli.client.call(governance_get)
    if cli.print_json(found):
        return
    upgrade = found.upgrade and f"version {found.upgrade.version} at {found.upgrade.height}"
    cli.out.fields(
        since_block=found.since_height,
        rules_version=found.rules_version,
        upgrade=upgrade,
        ready=", ".join(map(who, found.ready)),
    )
    rows = (
        (v.name, v.power, show_address(v.operator), v.public_key.hex()) for v in found.validators
    )
    cli.out.table(["validator", "power", "operator", "key"], rows, "")


@command(app, "params")
def params(cli: Session) -> None:
    """List the network's parameters."""
    found = cli.client.call(network_params)
    if not cli.print_json(found):
        version = cli.client.call(governance_get).rules_version
        known = (each for each in list_parameters(found) if each.since <= version)
        values = {each.path: to_json(each.value, each.hint) for each in known}
        cli.out.table(["parameter", "value"], flatten(values), "")


def _plan_upgrade(cli: Session, height: int) -> Upgrade:
    found = cli.client.call(governance_get)
    if found.rules_version >= found.latest_rules_version:
        raise NodeError(
            f"The network runs version {found.rules_version} of the rules, and this node has no "
            "later one. Install a newer Jurat on the validators first."
        )
    return Upgrade(found.rules_version + 1, height)


def _split(assignment: str) -> tuple[str, str]:
    name, equals, value = assignment.partition("=")
    if not equals:
        raise typer.BadParameter(f"{assignment!r} lacks its '='")
    return name.strip(), value.strip()


def _read_setting(cli: Session, path: str, text: str) -> Setting:
    """Numbers and lists are JSON. Anything else, like 3d, is taken as it is typed."""
    try:
        value = json.loads(text, parse_float=str)
    except ValueError:
        value = text
    return cli.client.call(setting_prepare, path, value)


def _find_validator(cli: Session, text: str) -> Hash:
    members = cli.client.call(governance_get).validators
    keys = [each.public_key for each in members if text in (each.name, each.public_key.hex())]
    if len(keys) != 1:
        raise NodeError(f"{len(keys)} validators are called {text!r}. Give the key.")
    return keys[0]
