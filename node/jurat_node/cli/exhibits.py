"""Naming the files that a command cites. A name can be a leak, so none is published unseen."""

from collections.abc import Sequence
from pathlib import Path

import typer

from jurat_node.client import Client
from jurat_node.formats.forms import InvalidValue, from_json, to_json
from jurat_node.formats.text import inert
from jurat_node.rpc.methods.accounts import wallet_list
from jurat_node.rpc.methods.records import record_check
from jurat_node.rpc.methods.status import node_status
from jurat_node.system.errors import NodeError
from jurat_protocol.exhibits import DescribeExhibits, Description
from jurat_protocol.kinds import Payload
from jurat_protocol.transition import ACCEPTED
from jurat_protocol.values import Address, Cid

NO_NAME = "-"


def read_descriptions(cids: Sequence[Cid], given: Sequence[str]) -> list[Description]:
    """Each is `NAME` or `NAME: CAPTION`, for the file in the same place."""
    if len(given) > len(cids):
        raise NodeError("There are more --exhibit options than files.")
    parts = (text.partition(": ") for text in given)
    return [
        _describe(cid, name, caption) for cid, (name, _, caption) in zip(cids, parts, strict=False)
    ]


def can_describe(client: Client) -> bool:
    return client.call(node_status).rules_version > 1


def ask_descriptions(cids: Sequence[Cid], sources: Sequence[str]) -> list[Description]:
    typer.echo(f"Names and captions are public for good. Type {NO_NAME} for no name.", err=True)
    return [_ask(cid, Path(source)) for cid, source in zip(cids, sources, strict=True)]


def send_descriptions(
    client: Client, descriptions: Sequence[Description], citing: Payload, account: Address | None
) -> None:
    """Only for a record that the rules would take, or the names would be public for nothing."""
    if not (given := tuple(each for each in descriptions if each.file_name or each.caption)):
        return
    author = account or next((a.address for a in client.call(wallet_list, limit=1).items), None)
    if author and client.call(record_check, citing.kind, to_json(citing), author).code == ACCEPTED:
        client.send(DescribeExhibits(given), account)


def _ask(cid: Cid, path: Path) -> Description:
    own = inert(path.name) if path.is_file() else NO_NAME
    while True:
        name = typer.prompt(f"Public name of {inert(str(path))}", own, err=True)
        caption = typer.prompt("What it shows", "", show_default=False, err=True)
        try:
            return _describe(cid, "" if name == NO_NAME else name, caption)
        except InvalidValue as error:
            typer.echo(error, err=True)


def _describe(cid: Cid, name: str, caption: str) -> Description:
    words = {"cid": cid, "file_name": name.strip(), "caption": caption.strip()}
    described: Description = from_json(words, Description)
    return described
