"""A letter as it is sent. It is plain text, and users' words are one quoted line of its body."""

import re
from datetime import UTC, datetime
from email.message import EmailMessage
from email.policy import SMTP
from urllib.parse import urlsplit

from jurat_node.formats.text import excerpt, inert
from jurat_node.mail.book import Letter, Subscription
from jurat_node.views.deny.screen import screen
from jurat_node.views.shared import find_written
from jurat_node.views.source import Source
from jurat_protocol.values import SECOND, Id, Timestamp, show_address

QUOTED_CHARACTERS = 200

# At the usual width a long URL in a header is folded into encoded words, which no provider reads.
_UNFOLDED = SMTP.clone(max_line_length=998)
_LINKING = re.compile(r"(?<=\S)(:(?=[^\s\d])|@|[.\u3002\uff0e\uff61](?=[^\W\d]|\d+\.\d))")


def compose(
    source: Source, letter: Letter, reader: Subscription, sender: str, url: str, now: Timestamp
) -> bytes:
    leave = f"{url}/mail/unsubscribe/{reader.token}"
    message = EmailMessage(SMTP)
    message["From"] = f"Jurat <{sender}>"
    message["To"] = reader.address
    message["Subject"] = f"[{urlsplit(url).hostname}] {letter.subject}"
    message["Date"] = datetime.fromtimestamp(now // SECOND, UTC)
    message["Message-ID"] = f"<{letter.id[:16].hex()}@{sender.partition('@')[2]}>"
    message["Auto-Submitted"] = "auto-generated"
    message["List-Unsubscribe"] = f"<{leave}>"
    message["List-Unsubscribe-Post"] = "List-Unsubscribe=One-Click"
    parts = [letter.body, _quote(source, letter.about) if letter.about else ""]
    if reader.since is not None:
        name = defuse(source.names.name_of(reader.account) or show_address(reader.account))
        parts.append(
            f"-- \nFor the account {name}. Nobody will ever ask for your recovery phrase.\n"
            f"To get no more mail:\n{leave}"
        )
    message.set_content("\n\n".join(filter(None, parts)), cte="quoted-printable")
    return message.as_bytes(policy=_UNFOLDED)


def defuse(text: str) -> str:
    """One short line, in which a mail program finds nothing to make a link of."""
    return _LINKING.sub(r"[\1]", inert(excerpt(text, QUOTED_CHARACTERS)))


def _quote(source: Source, case: Id) -> str:
    written = screen(source, {**(find_written(source, case) or {}), "id": case.hex()})
    text = written.get("text")
    return f"The case, in its author's words:\n> {defuse(text)}" if text else ""
