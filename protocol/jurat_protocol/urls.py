"""One spelling for each URL, so that all that is said of a page is found under one key.

Nothing here asks `urllib` or a Unicode table, since their answers change between versions.
"""

import re
import string

from jurat_protocol.values import Id, Url, derive_id

MAX_HOST_CHARACTERS = 253
MAX_LABEL_CHARACTERS = 63

_PARTS = re.compile(r"[/\\]*([^/\\?#]*)([^?#]*)\??([^#]*)")
_HOST_AND_PORT = re.compile(r"(.*?)(?::0*([0-9]{1,5})?)?", re.DOTALL)
_PLAIN_SITE = re.compile(
    rf"(?:[A-Za-z0-9._~-]{{1,{MAX_HOST_CHARACTERS}}}|\[[0-9A-Fa-f:.]{{2,45}}\])(?::[0-9]{{0,5}})?"
)
_ROUTE = re.compile(r"(?:!/?|/)([^?#]*)\??([^#]*)")
_IPV4_PART = re.compile(r"0x0*([0-9a-f]{1,8})|0+([0-7]{0,11})|([1-9][0-9]{0,9})")
_ESCAPE = re.compile(rb"%([0-9A-Fa-f]{2})")
_ESCAPED_OR_UNSAFE = re.compile(rb"%([0-9A-Fa-f]{2})|[^A-Za-z0-9._~!$&'()*+,;=:@/?-]")
_UNRESERVED = frozenset(f"{string.ascii_letters}{string.digits}-._~".encode())
TRACKER = re.compile(
    r"utm_[a-z_]*|fbclid|gclid|gclsrc|dclid|gbraid|wbraid|msclkid|yclid|twclid|ttclid"
    r"|igshid|mc_cid|mc_eid|_ga|_gl",
    re.ASCII | re.IGNORECASE,
)
# Browsers read full-width letters and the ideographic full stops in a host as ASCII.
_HOST_LETTERS = {
    **{code: chr(code).lower() for code in range(0x41, 0x5B)},
    **{code + 0xFEE0: chr(code).lower() for code in _UNRESERVED},
    0x3002: ".",
    0xFF61: ".",
}


def normalise_url(url: Url) -> str:
    """The spelling that stands for all others. It is a key: fetch and show what the user gave.

    Escapes can make it longer than a `Url` may be, so a row holds it as a plain `str`.
    """
    scheme, separator, rest = url.rstrip("\n").partition("://")
    if not separator or (parts := _PARTS.match(rest)) is None:
        return ""
    authority, path, query = parts.groups()
    site = _normalise_site(authority, default_port="80" if len(scheme) == len("http") else "443")
    query = _normalise_query(query)
    return f"https://{site}{_normalise_path(path)}{'?' if query else ''}{query}"


def compute_url_id(url: Url) -> Id:
    """A key of fixed length, the same for all spellings."""
    return derive_id("url", normalise_url(url))


def has_plain_host(url: Url) -> bool:
    """Whether it is written as the DNS has it: in ASCII with no escapes, and short enough."""
    parts = _PARTS.match(url.partition("://")[2])
    return bool(parts and _PLAIN_SITE.fullmatch(parts[1].rpartition("@")[2]))


def read_route(url: Url) -> str:
    """`#/rooms/7` and `#!rooms/7` name a page of an application, and `#top` a place on a page."""
    if not (route := _ROUTE.match(url.partition("#")[2])):
        return ""
    path, query = _normalise_path(route[1]), _normalise_query(route[2])
    return f"#{path}?{query}" if query else "" if path == "/" else f"#{path}"


def _normalise_site(authority: str, default_port: str) -> str:
    """The user name goes, since `bank.example@scam.example` leads to the scam."""
    parts = _HOST_AND_PORT.fullmatch(authority.rpartition("@")[2])
    host, port = parts.groups() if parts else ("", None)
    return _normalise_host(host) + ("" if port in (None, default_port, "443") else f":{port}")


def _normalise_host(host: str) -> str:
    if host.startswith("["):
        return host.translate(_HOST_LETTERS)
    octets = _ESCAPE.sub(lambda escape: bytes.fromhex(escape[1].decode()), _encode(host))
    labels = octets.decode(errors="replace").translate(_HOST_LETTERS).rstrip(".").split(".")
    while len(labels) > 2 and labels[0] == "www":
        del labels[0]
    return _read_ipv4(labels) or ".".join(map(_encode_label, labels))


def _encode_label(label: str) -> str:
    # Punycode takes quadratic time, and a longer label names no host anyway.
    if not label.isascii() and len(label) <= MAX_LABEL_CHARACTERS:
        label = "xn--" + label.encode("punycode").decode()
    return "".join(map(_write_octet, label.encode()))


def _read_ipv4(labels: list[str]) -> str | None:
    """Browsers take `0x7f.1`, `0177.0.0.1` and `2130706433` all for `127.0.0.1`."""
    parts = [part for label in labels[:4] if (part := _IPV4_PART.fullmatch(label))]
    if len(parts) < len(labels):
        return None
    *first, last = (
        int(part[1], 16) if part[1] else int(part[3]) if part[3] else int(part[2] or "0", 8)
        for part in parts
    )
    width = 4 - len(first)
    if last >= 256**width or any(octet > 255 for octet in first):
        return None
    return ".".join(map(str, (*first, *last.to_bytes(width))))


def _normalise_path(path: str) -> str:
    segments: list[str] = []
    for segment in _normalise_escapes(path.replace("\\", "/")).split("/"):
        if segment == "..":
            del segments[-1:]
        elif segment not in ("", "."):
            segments.append(segment)
    return "/" + "/".join(segments)


def _normalise_query(query: str) -> str:
    """Fields of one name keep their order, which can carry meaning."""
    fields = (field.partition("=") for field in _normalise_escapes(query).split("&") if field)
    kept = (field for field in fields if not TRACKER.fullmatch(field[0]))
    return "&".join(map("".join, sorted(kept, key=lambda field: field[0])))


def _normalise_escapes(text: str) -> str:
    def rewrite(found: re.Match[bytes]) -> bytes:
        return _write_octet(int(found[1], 16) if found[1] else found[0][0]).encode()

    return _ESCAPED_OR_UNSAFE.sub(rewrite, _encode(text)).decode()


def _write_octet(octet: int) -> str:
    return chr(octet) if octet in _UNRESERVED else f"%{octet:02X}"


def _encode(text: str) -> bytes:
    return text.encode(errors="surrogatepass")
