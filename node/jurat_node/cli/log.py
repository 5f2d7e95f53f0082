"""The log's events."""

import json
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from jurat_node.cli.options import After, Limit
from jurat_node.cli.output import SHORT_ID_DIGITS, Output, short
from jurat_node.cli.session import Session, command
from jurat_node.client import NodeUnreachable
from jurat_node.formats.forms import to_json
from jurat_node.formats.notation import parse_hex
from jurat_node.formats.text import excerpt
from jurat_node.rpc.methods.log import event_list, event_wait
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_text, write_private
from jurat_node.views.pages import PAGE_ITEMS, Page
from jurat_node.views.shared import EventView
from jurat_protocol.values import Address, Id

RECONNECT_S = 1

app = typer.Typer()

Case = Annotated[str | None, typer.Option(help="Only those of this claim or other case.")]
Account = Annotated[str | None, typer.Option(help="Only those of this account.")]


@command(app, "events")
def events(
    cli: Session,
    case: Case = None,
    account: Account = None,
    after: After = None,
    limit: Limit = PAGE_ITEMS,
) -> None:
    """List events, oldest first, each with the record or deadline that caused it."""
    subject = cli.find_id(case) if case else None
    page = cli.client.call(event_list, subject, cli.find_actor(account), after, limit)
    if not cli.print_json(page, Page[EventView]):
        cli.out.table(
            ["block", "event", "cause", "details"], map(describe, page.items), "No events."
        )
        cli.out.more(page.next)


@command(app, "watch")
def watch(
    cli: Session,
    case: Case = None,
    account: Account = None,
    after: After = None,
    cursor_file: Annotated[
        Path | None, typer.Option(help="Keeps the place, so that the next run misses nothing.")
    ] = None,
    count: Annotated[int | None, typer.Option(min=1, help="Stop after so many events.")] = None,
) -> None:
    """Follow events as they happen, until Ctrl-C. With --json, each is one line of JSON."""
    subject, actor = cli.find_id(case) if case else None, cli.find_actor(account)
    cursor = _find_start(cli, cursor_file) if after is None else after
    _keep_cursor(cursor_file, cursor)
    with suppress(KeyboardInterrupt):
        for event in islice(_follow(cli, subject, actor, cursor), count):
            if cli.as_json:
                print(json.dumps(to_json(event)), flush=True)
            else:
                cli.out.line("  ".join(map(str, describe(event))))
            _keep_cursor(cursor_file, event.cursor)


def describe(event: EventView) -> tuple[int, str, str, str]:
    details = " ".join(f"{name}={value}" for name, value in event.fields.items())
    details = re.sub(
        rf"\b([0-9a-fx]{{{SHORT_ID_DIGITS}}})[0-9a-f]{{20,}}", r"\1", details, flags=re.I
    )
    return (
        event.height,
        event.kind,
        f"{event.cause.kind} {short(event.cause.id)}",
        excerpt(details, 200),
    )


def _follow(
    cli: Session, case: Id | None, account: Address | None, cursor: bytes
) -> Iterator[EventView]:
    is_connected = True
    while True:
        try:
            batch = cli.client.call(event_wait, case, account, cursor)
        except NodeUnreachable:
            if is_connected:
                Output(to_stderr=True).line("The node does not answer. Waiting for it.", "yellow")
            is_connected = False
            cli.disconnect()
            time.sleep(RECONNECT_S)
        else:
            is_connected, cursor = True, batch.cursor
            yield from batch.items


def _find_start(cli: Session, cursor_file: Path | None) -> bytes:
    if cursor_file is None or not cursor_file.exists():
        return cli.client.call(event_wait, wait=0).cursor
    try:
        return parse_hex(read_text(cursor_file).strip())
    except ValueError as error:
        raise NodeError(f"{cursor_file} holds no cursor: {error}.") from None


def _keep_cursor(cursor_file: Path | None, cursor: bytes) -> None:
    if cursor_file:
        write_private(cursor_file, cursor.hex().encode() + b"\n")
