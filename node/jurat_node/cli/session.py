"""What every command gets: the node, a place to print, and one way of failing."""

import inspect
import json
import os
import sys
from collections.abc import Callable, Sequence
from functools import cached_property, wraps
from pathlib import Path
from typing import Any, TypeVar

import typer

from jurat_node.cli import exhibits
from jurat_node.cli.attachments import Attachments
from jurat_node.cli.locations import upload_with_consent
from jurat_node.cli.options import HomeOption, JsonOption
from jurat_node.cli.output import Output, short
from jurat_node.client import Client, RpcError
from jurat_node.formats.cids import find_gateway_cid, respell_cid
from jurat_node.formats.forms import from_json, to_json
from jurat_node.home import Home
from jurat_node.rpc.methods.accounts import account_get
from jurat_node.rpc.methods.log import id_resolve
from jurat_node.system.errors import NodeError
from jurat_node.views.accounts import AccountView
from jurat_node.views.records import ReceiptView
from jurat_node.views.shared import FileView
from jurat_protocol.errors import Refusal
from jurat_protocol.exhibits import Description
from jurat_protocol.kinds import Payload
from jurat_protocol.values import Address, Cid, Id
from jurat_storage.database import StorageError

F = TypeVar("F", bound=Callable[..., None])

DEFAULT_HOME = Path("~/.jurat")
MADE_BY_RECORDS = ("claim", "challenge", "community", "post", "motion", "proposal")


class Session:
    def __init__(self, home: Path, as_json: bool) -> None:
        self.home = Home(home)
        self.as_json = as_json
        self.out = Output(to_stderr=as_json)
        self.attachments = Attachments(lambda: self.client)
        self._descriptions: list[Description] = []

    @cached_property
    def client(self) -> Client:
        return Client.for_home(self.home)

    def disconnect(self) -> None:
        """The next call finds the node afresh, which may have restarted on another port."""
        if client := self.__dict__.pop("client", None):
            client.close()

    def print_json(self, result: object, hint: Any = None) -> bool:
        """Print the result if JSON was asked for. If not, the command goes on to describe it."""
        if self.as_json:
            document = result if isinstance(result, dict) else to_json(result, hint)
            print(json.dumps(document, indent=2), flush=True)
        return self.as_json

    def find_id(self, text: str) -> Id:
        return bytes.fromhex(self.client.request(id_resolve.name, {"id": text}))

    def find_account(self, text: str) -> Address:
        found = self.client.request(account_get.name, {"account": text})
        return from_json(found, AccountView).address

    def find_actor(self, text: str | None) -> Address | None:
        return None if text is None else self.find_account(text)

    @property
    def is_attended(self) -> bool:
        """Whether a person at a terminal can answer a question."""
        return not self.as_json and sys.stdin.isatty() and sys.stdout.isatty()

    def add_evidence(
        self,
        files_or_cids: Sequence[str] | None,
        described: Sequence[str] | None = None,
        yes: bool = False,
    ) -> tuple[Cid, ...]:
        """Their descriptions go out with the next `send`."""
        sources = files_or_cids or ()
        cids = tuple(find_cid(each) or self._attach(Path(each)) for each in sources)
        if described:
            self._descriptions = exhibits.read_descriptions(cids, described)
        elif cids and self.is_attended and not yes and exhibits.can_describe(self.client):
            self._descriptions = exhibits.ask_descriptions(cids, sources)
        return cids

    def _attach(self, path: Path) -> Cid:
        return self.attachments.add(lambda: self.upload(path).cid)

    def upload(
        self, path: Path, publish_location: bool = False, remove_location: bool = False
    ) -> FileView:
        return upload_with_consent(self.client, path, publish_location, remove_location)

    def send(self, payload: Payload, actor: str | None, done: str) -> None:
        account = self.find_actor(actor)
        exhibits.send_descriptions(self.client, self._descriptions, payload, account)
        self.print_receipt(self.client.send(payload, account), done)

    def print_receipt(self, receipt: ReceiptView, done: str) -> None:
        self.attachments.keep()
        if not self.print_json(receipt):
            made = f"{_name_record(receipt).capitalize()} {short(receipt.id)}"
            self.out.line(f"{done} {made} is final in block {receipt.height}.")
            for event in receipt.events:
                if event.kind == "credits.moved":
                    self.out.line(f"  {event.fields['reason']}: {event.fields['amount']}", "dim")


def find_cid(file_or_cid: str) -> Cid | None:
    """None for what must be the name of a file."""
    if os.path.lexists(file_or_cid):
        return None
    cid = respell_cid(file_or_cid) or find_gateway_cid(file_or_cid)
    if cid is None and "://" in file_or_cid:
        raise NodeError(
            f"{file_or_cid[:200]} names no IPFS file by that file's own CID. "
            "Save the file and give its path."
        )
    return cid


def _name_record(receipt: ReceiptView) -> str:
    """A record that makes something gives it its id, by which later commands know it."""
    fields = (field for event in receipt.events for field in event.fields.items())
    names = {name for name, value in fields if value == receipt.id.hex()}
    return next((name for name in MADE_BY_RECORDS if name in names), "record")


def is_cid(file_or_cid: str) -> bool:
    return respell_cid(file_or_cid) is not None and not os.path.lexists(file_or_cid)


def command(app: typer.Typer, name: str, uses_home: bool = True) -> Callable[[F], F]:
    """Declare a command whose first parameter is the `Session`. Adds `--home` and `--json`."""

    def declare(function: F) -> F:
        @wraps(function)
        def run(home: Path = DEFAULT_HOME, as_json: bool = False, **arguments: object) -> None:
            _run_reporting_errors(function, Session(home, as_json), arguments)

        _session, *own = inspect.signature(function).parameters.values()
        shared = [_keyword("home", HomeOption, DEFAULT_HOME)] if uses_home else []
        parameters = [*own, *shared, _keyword("as_json", JsonOption, False)]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        app.command(name)(run)
        return function

    return declare


def _keyword(name: str, annotation: object, default: object) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, annotation=annotation, default=default)


def _run_reporting_errors(
    function: Callable[..., None], session: Session, arguments: dict[str, object]
) -> None:
    try:
        with session.attachments.removing_if_refused():
            return function(session, **arguments)
    except (RpcError, Refusal) as error:
        code, message = error.code, str(error)
    except (NodeError, StorageError) as error:
        code, message = "failed", str(error)
    except BrokenPipeError:
        raise
    except OSError as error:
        code, message = "failed", f"{error.filename or 'System error'}: {error.strerror}."
    except UnicodeEncodeError:
        code, message = "invalid_value", "The text is not valid Unicode: use a UTF-8 terminal."
    session.print_json({"error": {"code": code, "message": message}})
    prefix = "Error" if code == "failed" else f"Refused ({code})"
    Output(to_stderr=True).line(f"{prefix}: {message}", "red")
    raise typer.Exit(1)
