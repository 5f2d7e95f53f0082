"""Records, their drafts and their receipts."""

from jurat_node.formats.forms import Json
from jurat_node.views.pages import View
from jurat_node.views.shared import EventView
from jurat_protocol.values import Address, Count, Id, Timestamp


class ReceiptView(View, frozen=True):
    """`code` is `ok` or a refusal's once the record is final at `height`, and `pending` before."""

    id: Id
    code: str
    message: str
    height: Count | None
    events: list[EventView]


class DraftView(View, frozen=True):
    """Sign `text` with EIP-191 (`personal_sign`), then pass `body` and that to `record_submit`."""

    id: Id
    body: bytes
    text: str


class TrialView(View, frozen=True):
    """`code` is `ok`, or that of the refusal which the record would meet."""

    code: str
    message: str


class RecordView(View, frozen=True):
    id: Id
    kind: str
    author: Address
    expiry: Timestamp
    payload: Json
    raw: bytes
