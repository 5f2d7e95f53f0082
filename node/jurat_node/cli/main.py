"""The table of commands. Only the one that is run gets imported, which keeps `jurat` quick."""

import os
import sys
from importlib import import_module
from importlib.metadata import entry_points, version
from typing import Annotated, NamedTuple

import typer

from jurat_node.cli.interrupts import INTERRUPTED, loading
from jurat_node.system.errors import ungrouping


class Command(NamedTuple):
    module: str
    """Has an `app`, which is the group, or else holds a command of this name among others."""
    help: str
    is_group: bool = True


COMMANDS = {
    "found": Command("jurat_node.cli.found", "Found and start a community.", is_group=False),
    "invite": Command("jurat_node.cli.invitations", "Make a link to join by.", is_group=False),
    "accept": Command("jurat_node.cli.invitations", "Join by an invitation.", is_group=False),
    "name": Command("jurat_node.cli.invitations", "Choose a public name.", is_group=False),
    "init": Command("jurat_node.cli.node", "Make a node's home.", is_group=False),
    "run": Command("jurat_node.cli.node", "Run the node's daemon.", is_group=False),
    "stop": Command("jurat_node.cli.found", "Stop the node's daemon.", is_group=False),
    "status": Command("jurat_node.cli.node", "Show where the node stands.", is_group=False),
    "open": Command("jurat_node.cli.open", "Open the node's web page.", is_group=False),
    "doctor": Command("jurat_node.cli.doctor", "Find what is wrong with a node.", is_group=False),
    "audit": Command("jurat_node.cli.node", "Replay the log from genesis.", is_group=False),
    "snapshot": Command("jurat_node.cli.snapshots", "Start from a peer's state, not from genesis."),
    "backup": Command("jurat_node.cli.backups", "Write a home to one file.", is_group=False),
    "restore": Command("jurat_node.cli.backups", "Make a home from a backup.", is_group=False),
    "repair": Command("jurat_node.cli.backups", "Mend a damaged database.", is_group=False),
    "signing": Command("jurat_node.cli.signing", "Let a restored validator or sealer sign again."),
    "wallet": Command("jurat_node.cli.wallet", "Make, import and list the node's keys."),
    "account": Command("jurat_node.cli.accounts", "Show an account.", is_group=False),
    "transfer": Command("jurat_node.cli.accounts", "Send credits.", is_group=False),
    "duties": Command("jurat_node.cli.accounts", "List what accounts must do.", is_group=False),
    "claim": Command("jurat_node.cli.claims", "Publish, challenge and follow claims."),
    "check": Command("jurat_node.cli.checks", "Take what someone else said to a jury."),
    "juror": Command("jurat_node.cli.jurors", "Offer to sit on juries."),
    "ballot": Command("jurat_node.cli.ballots", "Vote on a panel, or step down from it."),
    "review": Command("jurat_node.cli.reviews", "Rate jurors' assessments, anonymously."),
    "plan": Command("jurat_node.cli.plan", "Size juries and pools of jurors."),
    "identity": Command("jurat_node.cli.identity", "Join, sponsor, stake and recover accounts."),
    "credential": Command("jurat_node.cli.credentials", "Issue, present and verify credentials."),
    "trust": Command("jurat_node.cli.trust", "Vouch for accounts, and see their trust."),
    "community": Command("jurat_node.cli.communities", "Found, join and maintain communities."),
    "post": Command("jurat_node.cli.posts", "Post to a community, and ask why a post is there."),
    "feed": Command("jurat_node.cli.feed", "Read a community's feed.", is_group=False),
    "market": Command("jurat_node.cli.markets", "Bet on whether something is spam."),
    "lookup": Command(
        "jurat_node.cli.lookup", "Say what is known of a URL or file.", is_group=False
    ),
    "proof": Command("jurat_node.cli.proofs", "Prove a verdict to someone who runs no node."),
    "export": Command("jurat_node.cli.exports", "Write ClaimReview, PROV-O and Atom."),
    "outlets": Command(
        "jurat_node.cli.outlets", "Print what to register with Bluesky and Nostr.", is_group=False
    ),
    "extension": Command(
        "jurat_node.cli.extension", "Write out the browser extension.", is_group=False
    ),
    "watch": Command("jurat_node.cli.log", "Follow events as they happen.", is_group=False),
    "deny": Command("jurat_node.cli.deny", "Stop serving and showing given content."),
    "evidence": Command("jurat_node.cli.evidence", "Add and read evidence files."),
    "beacon": Command("jurat_node.cli.beacon", "Look at the source of randomness."),
    "events": Command("jurat_node.cli.log", "List what happened, and why.", is_group=False),
    "record": Command("jurat_node.cli.records", "Send any record, also one signed elsewhere."),
    "governance": Command("jurat_node.cli.governance", "Change the network, by validators' votes."),
    "move": Command("jurat_node.cli.move", "Move a solo network to several validators."),
    "vault": Command("jurat_node.cli.vault", "Deposit and withdraw a backed network's tokens."),
    "genesis": Command("jurat_node.cli.genesis", "Found a network with other operators."),
    "tools": Command("jurat_node.cli.tools", "Install CometBFT, Kubo and anvil."),
}


def main() -> None:
    # numpy would start a thread on every core, for arithmetic that we never use.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with loading():
        app = build_app(sys.argv[1] if len(sys.argv) > 1 else "")
    try:
        with ungrouping(KeyboardInterrupt):  # Typer knows only the bare one, and trio groups it.
            app(prog_name="jurat")
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None


def get_commands() -> dict[str, Command]:
    commands = dict(COMMANDS)
    for plugin in entry_points(group="jurat.commands"):
        commands |= plugin.load()
    return commands


def build_app(wanted: str) -> typer.Typer:
    """The command line, with only `wanted` loaded. The others are there to be listed."""
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_root)
    for name, command in (COMMANDS if wanted in COMMANDS else get_commands()).items():
        if name != wanted:
            app.command(name, help=command.help)(lambda: None)
        elif command.is_group:
            group = import_module(command.module).app
            app.add_typer(group, name=name, help=command.help, no_args_is_help=True)
        else:
            declared = import_module(command.module).app.registered_commands
            app.registered_commands += [each for each in declared if each.name == name]
    return app


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"jurat {version('jurat')}")
        raise typer.Exit


def _root(
    _: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Jurat: a peer-to-peer node for content trust. Try `jurat devnet demo`."""
