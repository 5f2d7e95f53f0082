"""DKIM, more strictly than dkimpy: a signature that holds must also prove who wrote what."""

import logging

import dkim
from dkim.canonicalization import CanonicalizationPolicy, InvalidCanonicalizationPolicyError
from dkim.util import InvalidTagValueList, parse_tag_value

from jurat_node.analysis.credentials.dkim_keys import KeySource
from jurat_node.analysis.credentials.identifiers import get_registered_domain
from jurat_node.analysis.credentials.mail_terms import SIGNED_HEADERS, MailRefused
from jurat_node.formats.forms import InvalidValue
from jurat_protocol.domains import Domain, is_within

MAX_SIGNATURES = 8
ALGORITHMS = (b"rsa-sha256", b"ed25519-sha256")
REWRITTEN = (
    "Most likely the provider that received it rewrote its links or added a notice. "
    "Have it sent again as plain text with no links, or to a mailbox that leaves mail as it is."
)

_MALFORMED = (
    *(dkim.DKIMException, InvalidCanonicalizationPolicyError, InvalidTagValueList),
    *(ValueError, LookupError, AttributeError),
)
_SILENT = logging.Logger(__name__, logging.CRITICAL)  # dkimpy logs a bad mail as our error.


def check_signatures(raw: bytes, sender: Domain, keys: KeySource) -> None:
    """Mail often bears its provider's signature beside its domain's, and one good one will do."""
    try:
        verifier = dkim.DKIM(raw, logger=_SILENT)
    except (dkim.DKIMException, IndexError):
        raise MailRefused("The mail's headers are malformed. Save its original source.") from None
    count = sum(name.lower() == b"dkim-signature" for name, _ in verifier.headers)
    faults = []
    for number in range(min(count, MAX_SIGNATURES)):
        try:
            return _check_signature(verifier, number, sender, keys)
        except (MailRefused, InvalidValue) as fault:
            faults.append(str(fault))
        except _MALFORMED:
            faults.append("A DKIM signature or its key is malformed, expired or too weak.")
    unsigned = "The mail has no DKIM signature. Save the copy that arrived, not the one in Sent."
    raise MailRefused(" ".join(dict.fromkeys(faults)) or unsigned)


def _check_signature(verifier: dkim.DKIM, number: int, sender: Domain, keys: KeySource) -> None:
    tags, signed, _ = verifier.verify_headerprep(number)
    signer = tags[b"d"].decode("ascii").lower()
    has_same_owner = get_registered_domain(signer) == get_registered_domain(sender)
    if not (is_within(sender, signer) and has_same_owner):
        raise MailRefused(f"The mail is from {sender}, but is signed by {signer[:253]}.")
    if tags[b"a"] not in ALGORITHMS:
        raise MailRefused(f"The mail is signed with {tags[b'a'].decode()}, which can be forged.")
    for header in SIGNED_HEADERS:
        if header.lower().encode() not in signed:
            raise MailRefused(f"The signature does not cover the mail's {header}.")
    body = CanonicalizationPolicy.from_c_value(tags.get(b"c")).canonicalize_body(verifier.body)
    if int(tags.get(b"l", len(body))) < len(body):
        raise MailRefused(f"The mail has text beyond the length (l=) that was signed. {REWRITTEN}")
    is_for_subdomain = tags.get(b"i", tags[b"d"]).rpartition(b"@")[2].lower() != signer.encode()
    name = f"{tags[b's'].decode('ascii').lower()}._domainkey.{signer}"
    _verify(verifier, number, _find_key(name, keys, is_for_subdomain))


def _find_key(name: str, keys: KeySource, is_for_subdomain: bool) -> bytes:
    """A key's owner may restrict what it signs (RFC 6376, 3.6.1), which dkimpy overlooks."""
    key = keys(name)
    if key is None or not (tags := parse_tag_value(key)).get(b"p"):
        raise MailRefused(f"There is no DKIM key at {name}, or it has been revoked.")
    flags = _split_list(tags.get(b"t", b""))
    if b"y" in flags:
        raise MailRefused(f"The DKIM key at {name} is a test key (t=y), which proves nothing.")
    if b"s" in flags and is_for_subdomain:
        raise MailRefused(f"The DKIM key at {name} may not sign for a subdomain (t=s).")
    if b"sha256" not in _split_list(tags.get(b"h", b"sha256")):
        raise MailRefused(f"The DKIM key at {name} may not sign with SHA-256 (h=).")
    return key


def _split_list(value: bytes) -> list[bytes]:
    return [item.strip() for item in value.lower().split(b":")]


def _verify(verifier: dkim.DKIM, number: int, key: bytes) -> None:
    try:
        if verifier.verify(number, dnsfunc=lambda *_, **__: key):
            return
    except dkim.ValidationError as error:
        if "body hash" in str(error):
            raise MailRefused(
                f"The mail's body does not match its signature. {REWRITTEN}"
            ) from None
    raise MailRefused("The signature does not match: the mail was changed after it was sent.")
