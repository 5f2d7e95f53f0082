"""The node's keys. These commands work whether or not the daemon runs."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from jurat_node.cli.session import Session, command
from jurat_node.rpc.methods.accounts import wallet_list
from jurat_node.system.files import read_text
from jurat_node.wallet.keystore import (
    Keystore,
    decrypt_secret,
    derive_secret,
    generate_phrase,
    read_secret,
)
from jurat_protocol.values import Address, show_address, show_amount

MAX_PHRASE_BYTES = 4_096

app = typer.Typer()

Name = Annotated[str, typer.Argument(help="What to call the account on this node.")]


@command(app, "new")
def new(cli: Session, name: Name) -> None:
    """Make an account from a fresh BIP-39 phrase, which is shown once."""
    address, phrase = create_account(cli, name)
    cli.print_json({"name": name, "address": show_address(address), "phrase": phrase})


@command(app, "import")
def import_account(
    cli: Session,
    name: Name,
    phrase_file: Annotated[
        Path | None,
        typer.Option("--phrase-file", "--key-file", help="Read the phrase or key from a file."),
    ] = None,
    index: Annotated[int, typer.Option(min=0, max=2**31 - 1, help="Which of its keys.")] = 0,
    keystore: Annotated[Path | None, typer.Option(help="Take a keystore file instead.")] = None,
) -> None:
    """Add an account from a BIP-39 phrase, a private key or a keystore. It asks for the secret."""
    if keystore:
        secret = decrypt_secret(keystore, _ask("The file's passphrase"))
    elif phrase_file:
        secret = read_secret(read_text(phrase_file, MAX_PHRASE_BYTES), index)
    else:
        secret = read_secret(_ask("The phrase, or the private key in hexadecimal"), index)
    address = show_address(Keystore(cli.home).add(name, secret))
    if not cli.print_json({"name": name, "address": address}):
        cli.out.fields(account=name, address=address)


@command(app, "list")
def list_accounts(cli: Session) -> None:
    """List the wallet's accounts, with their balances if the node runs."""
    keystore = Keystore(cli.home)
    is_running = cli.home.is_in_use()
    held = cli.client.call_for_all(wallet_list) if is_running else ()
    balances = {key: each.balance for each in held for key in (each.address, each.key)}
    accounts = [
        {
            "name": name,
            "address": show_address(address := keystore.read_address(name)),
            "balance": show_amount(balances[address]) if address in balances else None,
        }
        for name in keystore.list_names()
    ]
    if not cli.print_json({"accounts": accounts}):
        rows = [list(account.values()) for account in accounts]
        cli.out.table(["name", "address", "balance"], rows, "No accounts: try `jurat wallet new`.")


def create_account(cli: Session, name: str) -> tuple[Address, str]:
    phrase = generate_phrase()
    address = Keystore(cli.home).add(name, derive_secret(phrase))
    cli.out.fields(account=name, address=show_address(address), phrase=phrase)
    cli.out.line("Write the phrase down: it is not stored, and it alone restores the account.")
    return address, phrase


def _ask(what: str) -> str:
    if sys.stdin.isatty():
        return str(typer.prompt(what, hide_input=True, err=True))
    return sys.stdin.read(MAX_PHRASE_BYTES).removeprefix("\ufeff").rstrip("\r\n")
