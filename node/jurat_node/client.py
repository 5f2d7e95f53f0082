"""A typed client for a node's RPC.

with Client.for_home(Home(Path("~/.jurat"))) as client:
    receipt = client.send(PublishClaim("The bridge opened in 1932.", bond=10 * CREDIT))
    print(client.call(claim_get, claim=receipt.id).status)
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, ParamSpec, Self, TypeVar, cast

import httpx
import msgspec

from jurat_node.evidence.walk import MAX_EVIDENCE_BYTES
from jurat_node.formats.forms import InvalidValue, Json, from_json, to_json
from jurat_node.formats.spellings import IN_FULL
from jurat_node.home import Home
from jurat_node.rpc.method import Method
from jurat_node.rpc.methods.records import record_send
from jurat_node.system.errors import NodeError
from jurat_node.views.pages import Page
from jurat_node.views.records import ReceiptView
from jurat_node.views.shared import UploadView
from jurat_protocol.kinds import Payload
from jurat_protocol.values import Address, Cid

P = ParamSpec("P")
R = TypeVar("R")

TIMEOUT_S = 120


class RpcError(Exception):
    """The node refused. `code` is stable, such as `insufficient_funds`."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class NodeUnreachable(NodeError):
    """The node did not answer. A write may or may not have reached it."""


class Client:
    def __init__(
        self, url: str, token: str | None = None, timeout_s: float | None = TIMEOUT_S
    ) -> None:
        self.url = url
        headers = {"authorization": f"Bearer {token}"} if token else {}
        # The RPC is plain HTTP on loopback: no proxy applies, and no certificates need loading.
        self._http = httpx.Client(
            base_url=url, headers=headers, timeout=timeout_s, trust_env=False, verify=False
        )

    @classmethod
    def for_home(cls, home: Home, timeout_s: float | None = TIMEOUT_S) -> Self:
        if (daemon := home.find_daemon()) is None:
            raise NodeUnreachable(f"No node runs in {home.path}. Start it with `jurat run`.")
        return cls(daemon.rpc, home.get_token(), timeout_s)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def call(self, method: Method[P, R], /, *args: P.args, **kwargs: P.kwargs) -> R:
        """Call a method of `jurat_node.rpc.methods`, with its own parameter and result types."""
        given = method.signature.bind(None, *args, **kwargs).arguments
        params = {
            field.name: to_json(given[field.name], field.hint)
            for field in method.fields
            if field.name in given
        }
        result = self.request(method.name, params)
        try:
            return cast(R, method.result.parse(result, IN_FULL, "result"))
        except InvalidValue as error:
            raise NodeError(
                f"The node at {self.url} seems to run another version of Jurat: {error} "
                "If Jurat was replaced while it ran, start it again."
            ) from None

    def call_for_all(
        self, method: Method[P, Page[R]], /, *args: P.args, **kwargs: P.kwargs
    ) -> Iterator[R]:
        """The items of all the pages that a method gives, each page fetched when it is reached."""
        while True:
            page = self.call(method, *args, **kwargs)
            yield from page.items
            if page.next is None:
                return
            kwargs["after"] = page.next

    def send(self, payload: Payload, account: Address | None = None) -> ReceiptView:
        """Have the node sign a record, and wait until it is final."""
        return self.call(record_send, payload.kind, to_json(payload), account)

    def request(self, method: str, params: Json = None) -> Json:
        """Call a method by name, with JSON in and out."""
        request = {"jsonrpc": "2.0", "id": 1, "method": method, "params": params or {}}
        with self._reaching():
            return _read(self._http.post("/", content=msgspec.json.encode(request)))["result"]

    def add_evidence(
        self, path: Path, publish_location: bool = False, remove_location: bool = False
    ) -> UploadView:
        """A file with GPS coordinates is refused as `reveals_location`, unless that is meant.

        `remove_location` publishes a copy without them, and prevails.
        """
        check_evidence_size(path)
        choice = "remove" if remove_location else "publish" if publish_location else None
        url = f"/evidence?location={choice}" if choice else "/evidence"
        with path.open("rb") as file, self._reaching():
            return from_json(_read(self._http.post(url, content=file)), UploadView)

    def read_evidence(self, cid: Cid, into: BinaryIO) -> None:
        with self._reaching(), self._http.stream("GET", f"/evidence/{cid}") as response:
            if response.is_error:
                response.read()
                _read(response)
            for chunk in response.iter_bytes():
                into.write(chunk)

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except httpx.TransportError as error:
            raise NodeUnreachable(f"The node at {self.url} did not answer: {error}.") from None


def check_evidence_size(path: Path) -> None:
    """The node would refuse it too, but only once all of it had been sent."""
    if (size_bytes := path.stat().st_size) > MAX_EVIDENCE_BYTES:
        limit = f"An evidence file has at most {MAX_EVIDENCE_BYTES:,}."
        raise RpcError("file_refused", f"{path} has {size_bytes:,} bytes. {limit}")


def _read(response: httpx.Response) -> Json:
    try:
        document = msgspec.json.decode(response.content)
    except msgspec.DecodeError:
        raise NodeUnreachable(f"{response.url} answered {response.status_code}.") from None
    if error := document.get("error"):
        raise RpcError(error["data"]["code"], error["message"])
    return document
