"""Where DKIM keys come from: DNS, or a file of its records."""

import re
from collections.abc import Callable, Iterable
from functools import partial

from jurat_node.analysis.credentials.zone_file import Zone, read_zone
from jurat_node.formats.forms import InvalidValue
from jurat_protocol.errors import Refusal

DNS_TIMEOUT_S = 5
MAX_ALIASES = 8

KeySource = Callable[[str], bytes | None]
"""Gives the TXT record of a name like `selector._domainkey.news.example`."""


class DnsFailed(Refusal):
    """DNS did not answer, so the mail could be neither accepted nor refused."""


def read_key_file(text: str) -> KeySource:
    """Records as a zone file or `dig` has them, or each as a name and its value on one line."""
    zone = read_zone(text)
    if not any("._domainkey" in name for name in (*zone.texts, *zone.aliases)):
        raise InvalidValue('The key file has no line like: s1._domainkey.news.example TXT "v=…".')
    return partial(_find_in_zone, zone)


def _find_in_zone(zone: Zone, name: str) -> bytes | None:
    target = name
    for _ in range(MAX_ALIASES):
        target = zone.aliases.get(target, target)
    if target in zone.texts:
        return _choose_key(text.encode() for text in zone.texts[target])
    if target != name or name in zone.aliases:
        raise InvalidValue(f"The key file leads from {name} to {target}, and has no TXT for that.")
    # Taking the domain from the mail would let this key's holder sign for any domain at all.
    relative = name.partition("._domainkey.")[0] + "._domainkey"
    if relative in zone.texts or relative in zone.aliases:
        raise InvalidValue(
            f"The key file does not say which domain {relative} is in. "
            "Start it with the line $ORIGIN and the zone's domain."
        )
    return None


def _choose_key(texts: Iterable[bytes]) -> bytes | None:
    return next((text for text in texts if re.search(rb"(^|;)\s*p\s*=", text)), None)


def ask_dns(nameserver: str | None) -> KeySource:
    """Through the server at `IP:PORT`, or else the system's."""
    import dns.exception
    import dns.resolver

    def find(name: str) -> bytes | None:
        try:
            resolver = dns.resolver.Resolver(configure=nameserver is None)
            if nameserver is not None:
                host, resolver.port = _read_nameserver(nameserver)
                resolver.nameservers = [host]
            answers = resolver.resolve(f"{name}.", "TXT", lifetime=DNS_TIMEOUT_S)
        except (dns.resolver.NXDOMAIN, dns.resolver.NoAnswer):
            return None
        except dns.exception.DNSException as error:
            raise DnsFailed(f"The lookup of {name} failed: {error}") from None
        return _choose_key(b"".join(each.strings) for each in answers)

    return find


def _read_nameserver(text: str) -> tuple[str, int]:
    import dns.inet

    if dns.inet.is_address(text):
        return text, 53
    host, _, port = text.rpartition(":")
    if not (dns.inet.is_address(host.strip("[]")) and port.isdecimal() and 0 < int(port) < 2**16):
        raise InvalidValue(f"{text[:80]!r} is not a name server: write it like 127.0.0.1:53.")
    return host.strip("[]"), int(port)
