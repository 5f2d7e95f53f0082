"""Records of any kind, signed here or elsewhere."""

import json
from typing import Annotated

import typer

from jurat_node.cli.log import describe
from jurat_node.cli.options import Actor, IdArgument, usage
from jurat_node.cli.session import Session, command
from jurat_node.formats.notation import parse_hex
from jurat_node.rpc.methods.records import (
    record_get,
    record_prepare,
    record_receipt,
    record_send,
    record_submit,
)
from jurat_protocol.values import show_address

app = typer.Typer()

Kind = Annotated[str, typer.Argument(help="Like transfer or claim.publish.")]
Fields = Annotated[str, typer.Argument(help="The payload, as a JSON object.")]
Hex = Annotated[bytes, typer.Argument(parser=usage(parse_hex), help="In hexadecimal.")]
_parse_json = usage(json.loads)


@command(app, "send")
def send(cli: Session, kind: Kind, payload: Fields = "{}", actor: Actor = None) -> None:
    """Sign a record with one of the node's keys, and send it."""
    receipt = cli.client.call(record_send, kind, _parse_json(payload), cli.find_actor(actor))
    cli.print_receipt(receipt, "Sent.")


@command(app, "prepare")
def prepare(
    cli: Session,
    kind: Kind,
    payload: Fields,
    author: Annotated[str, typer.Option(help="The address that will sign.")],
) -> None:
    """Print a record's body, and the text that a wallet elsewhere must sign."""
    draft = cli.client.call(record_prepare, kind, _parse_json(payload), cli.find_account(author))
    if not cli.print_json(draft):
        cli.out.line(f"Body: {draft.body.hex()}\nText to sign:\n{draft.text}")


@command(app, "submit")
def submit(cli: Session, body: Hex, signature: Hex) -> None:
    """Send a prepared record with its signature."""
    cli.print_receipt(cli.client.call(record_submit, body, signature), "Sent.")


@command(app, "receipt")
def show_receipt(cli: Session, record: IdArgument) -> None:
    """Say what became of a record."""
    found = cli.client.call(record_receipt, cli.find_id(record))
    if not cli.print_json(found):
        cli.out.fields(
            record=found.id.hex(), result=found.code, why=found.message, block=found.height
        )
        cli.out.table(["block", "event", "cause", "details"], map(describe, found.events), "")


@command(app, "show")
def show(cli: Session, record: IdArgument) -> None:
    """Show a record of the log."""
    found = cli.client.call(record_get, cli.find_id(record))
    if not cli.print_json(found):
        cli.out.fields(record=found.id.hex(), kind=found.kind, author=show_address(found.author))
        cli.out.fields(**found.payload)
