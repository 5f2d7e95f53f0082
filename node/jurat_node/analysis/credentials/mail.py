"""The mail by which someone shows that a mailbox is theirs, as mail programs save it."""

import re
from datetime import UTC
from email import policy
from email.errors import MessageError
from email.message import EmailMessage
from email.parser import BytesHeaderParser
from typing import NamedTuple

from jurat_node.analysis.credentials.dkim_keys import KeySource
from jurat_node.analysis.credentials.identifiers import read_private_domain
from jurat_node.analysis.credentials.mail_terms import SIGNED_HEADERS, MailRefused
from jurat_node.formats.notation import parse_address
from jurat_protocol.values import DAY, SECOND, Address, Hash, Timestamp, show_address, show_period

MAX_MAIL_BYTES = 1024 * 1024
MAX_MAIL_AGE = 7 * DAY
MAX_HEADER_CHARACTERS = 1_000

_SUBJECT = re.compile(r"Jurat account (0x[0-9a-f]{40}) on network ([0-9a-f]{64})", re.I | re.A)
_OUTLOOK_MAGIC = b"\xd0\xcf\x11\xe0"
_PARSER_ERRORS = MessageError, ValueError, IndexError, AttributeError, OverflowError, RecursionError


class MailProof(NamedTuple):
    mailbox: str
    account: Address
    sent: Timestamp


def write_subject(network: Hash, account: Address) -> str:
    return f"Jurat account {show_address(account)} on network {network.hex()}"


def check_mail(saved: bytes, network: Hash, now: Timestamp, keys: KeySource) -> MailProof:
    # dkimpy is slow to import.
    from jurat_node.analysis.credentials.signatures import check_signatures

    raw = _restore(saved)
    message = BytesHeaderParser(EmailMessage, policy=policy.default).parsebytes(raw)
    _check_headers(message)
    try:
        proof = MailProof(
            _read_sender(message), _read_account(message, network), _read_date(message)
        )
    except _PARSER_ERRORS as error:
        raise MailRefused(f"The mail's From, Subject or Date cannot be read: {error}.") from None
    check_signatures(raw, read_private_domain(proof.mailbox.rpartition("@")[2]), keys)
    if not -DAY < now - proof.sent <= MAX_MAIL_AGE:
        raise MailRefused(
            f"The mail is not from the last {show_period(MAX_MAIL_AGE)}. Send a new one."
        )
    return proof._replace(sent=min(proof.sent, now))


def _restore(saved: bytes) -> bytes:
    """The bytes that were signed, without what saving them has added."""
    if saved.startswith(_OUTLOOK_MAGIC):
        raise MailRefused(
            "This is an Outlook .msg file, which loses the signature. Save it as .eml."
        )
    raw = saved.removeprefix(b"\xef\xbb\xbf").rstrip(b"\x1a").lstrip()
    if emlx := re.match(rb"([0-9]{1,9}) *\r?\n", raw):
        raw = raw[emlx.end() :][: int(emlx[1])]
    raw = re.sub(rb"\r*\n|\r", b"\r\n", raw)
    if raw.startswith(b"From "):
        raw = re.sub(rb"(?m)^>(>*From )", rb"\1", raw.partition(b"\n")[2])
    return raw


def _check_headers(message: EmailMessage) -> None:
    for name in SIGNED_HEADERS:
        values = [value for key, value in message.raw_items() if key.lower() == name.lower()]
        if len(values) != 1:
            raise MailRefused(f"A mail has one {name} header, and this file has {len(values)}.")
        if len(values[0]) > MAX_HEADER_CHARACTERS:
            raise MailRefused(f"The mail's {name} is over {MAX_HEADER_CHARACTERS} characters long.")


def _read_sender(message: EmailMessage) -> str:
    header = message["From"]
    if len(header.addresses) != 1 or not header.addresses[0].domain:
        raise MailRefused("The mail's From must name exactly one address.")
    [sender] = header.addresses
    # Given `a@x.example <b@y.example>`, the parser and the signing server may pick differently.
    if any("address" in str(defect) for defect in header.defects):
        raise MailRefused("The mail's From is malformed.")
    return f"{sender.username}@{sender.domain}".encode(errors="surrogateescape").decode()


def _read_account(message: EmailMessage, network: Hash) -> Address:
    # The whole subject must match, or anyone could have one signed by drawing an automatic reply.
    if not (match := _SUBJECT.fullmatch(" ".join(message["Subject"].split()))):
        raise MailRefused(
            "The subject must be just the line that `jurat credential request` gives."
        )
    if bytes.fromhex(match[2]) != network:
        raise MailRefused(f"The mail names the network {match[2]}, and this is {network.hex()}.")
    return parse_address(match[1])


def _read_date(message: EmailMessage) -> Timestamp:
    if (date := message["Date"].datetime) is None:
        raise MailRefused("The mail's Date is not a date.")
    return int(date.replace(tzinfo=date.tzinfo or UTC).timestamp()) * SECOND
