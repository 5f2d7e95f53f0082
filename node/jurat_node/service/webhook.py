"""Posts what is new, near or failing on an agenda to the operator's webhook, at least once.

What is owed is read from the state, so an alert that could not be sent is never lost while it
still matters, and never sent once it does not.
"""

import hmac
import logging
from collections.abc import AsyncIterator, Iterator

import httpx
import msgspec
import trio

from jurat_node.analysis.agenda import DutyStatus, Entry, list_agenda
from jurat_node.formats.forms import to_json
from jurat_node.formats.notation import parse_address, parse_period
from jurat_node.service.node import Node
from jurat_node.service.vault.troubles import TroubleKind
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_json, write_json
from jurat_node.system.wall_clock import read_wall_clock
from jurat_node.views.accounts import DutyView, show_duty
from jurat_node.views.pages import View
from jurat_protocol.values import MINUTE, SECOND, Hash, digest, show_address, show_period

PAUSE_S = 0.5
MAX_PAUSE_S = 60
TIMEOUT_S = 10
MAX_BLOCKS_BEHIND = 10
ENDPOINT_PATIENCE = MINUTE
SENT_FILE = "alerts.json"

_HEADLINES = {
    DutyStatus.OWED: "New duty",
    DutyStatus.OPTIONAL: "A chance to act",
    DutyStatus.COMING: "Coming up",
}

logger = logging.getLogger(__name__)


class Alert(View, frozen=True):
    id: Hash
    """The same if the alert is sent again."""
    kind: str
    text: str
    duty: DutyView | None
    """Null in an alert about the vault."""


class Undelivered(Exception):
    """The message never holds the webhook's address, which is often a secret."""


class Webhook:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._config = node.config.alerts
        self._notice = parse_period(self._config.notice)
        self._sent_file = node.home.path / SENT_FILE
        self._sent = self._read_sent()

    async def run(self) -> None:
        logging.getLogger("httpx").setLevel(logging.WARNING)
        pause_s = PAUSE_S
        async with httpx.AsyncClient(trust_env=False, timeout=None) as http:
            while True:
                try:
                    await self._send_owed(http)
                    pause_s = PAUSE_S
                except Undelivered as error:
                    pause_s = min(2 * pause_s, MAX_PAUSE_S)
                    logger.warning("the webhook %s; trying again in %g s", error, pause_s)
                await trio.sleep(pause_s)

    async def _send_owed(self, http: httpx.AsyncClient) -> None:
        node = self._node
        owed = {alert.id.hex(): alert for alert in self._find_vault_alerts()}
        # The duties of old blocks were done or missed long ago.
        is_behind = node.blocks.known_height > node.replica.head.height + MAX_BLOCKS_BEHIND
        if not is_behind:
            owed |= {alert.id.hex(): alert async for alert in self._find_alerts()}
        for alert_id, alert in owed.items():
            if alert_id not in self._sent:
                await self._post(http, msgspec.json.encode(to_json(alert)))
                self._sent = (self._sent if is_behind else self._sent & owed.keys()) | {alert_id}
                await trio.to_thread.run_sync(write_json, self._sent_file, sorted(self._sent))

    async def _find_alerts(self) -> AsyncIterator[Alert]:
        replica, held = self._node.replica, set(self._node.wallet.get_accounts())
        for account in sorted(held | set(map(parse_address, self._config.accounts))):
            await trio.lowlevel.checkpoint()
            for entry in list_agenda(replica.view(), replica.store.database, account):
                duty = show_duty(self._node, account, entry, self._node.failing_duties)
                if duty.failure:
                    yield _make_alert("duty.failing", "Failing duty", duty, entry)
                elif not (duty.is_automatic and account in held):
                    yield _make_alert("duty.new", _HEADLINES[duty.status], duty, entry)
                    if duty.status is not DutyStatus.COMING and duty.due.left <= self._notice:
                        yield _make_alert("duty.due_soon", "Deadline near", duty, entry)

    def _find_vault_alerts(self) -> Iterator[Alert]:
        for trouble in self._node.vault_watch.list_troubles():
            is_blip = read_wall_clock() < trouble.since + ENDPOINT_PATIENCE
            if not (trouble.kind is TroubleKind.ENDPOINT and is_blip):
                kind = f"vault.{trouble.kind}"
                yield Alert(digest("alert", kind, trouble.since), kind, trouble.text, None)

    async def _post(self, http: httpx.AsyncClient, body: bytes) -> None:
        headers = {"content-type": "application/json"}
        if secret := self._config.secret.encode():
            headers["x-jurat-signature"] = "sha256=" + hmac.digest(secret, body, "sha256").hex()
        try:
            with trio.fail_after(TIMEOUT_S):
                request = http.stream("POST", self._config.webhook, content=body, headers=headers)
                async with request as response:
                    pass  # The body may be of any size, and is not read.
        except Exception as error:  # For an odd host, httpx lets other libraries' errors through.
            raise Undelivered(f"cannot be reached ({type(error).__name__})") from None
        if not response.is_success:
            raise Undelivered(f"answered {response.status_code}")

    def _read_sent(self) -> set[str]:
        try:
            return msgspec.convert(read_json(self._sent_file), set[str])
        except (NodeError, msgspec.ValidationError):
            return set()  # At worst an alert is sent twice.


def _make_alert(kind: str, headline: str, duty: DutyView, entry: Entry) -> Alert:
    account, left = duty.account.address, duty.due.left
    when = show_period(left - left % SECOND)
    when = f"in {when} at the earliest" if duty.status is DutyStatus.COMING else f"within {when}"
    sentences = (
        f"{headline} for {show_address(account)}: {duty.kind} on {duty.subject.hex()} {when}.",
        duty.failure or duty.explanation,
        f"If it is missed: {duty.consequence}",
    )
    alert_id = digest("alert", kind, account, duty.kind, duty.subject, entry.occasion)
    return Alert(alert_id, kind, " ".join(filter(None, sentences)), duty)
