"""TXT and CNAME records, as a zone file, `dig`, `host` or `nslookup` writes them.

dnspython's reader wants one whole and valid zone, and an issuer has a few pasted lines.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

_TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|;.*|[()]|[^\s"();]+')
_UNQUOTED = re.compile(r"\s*([^\s;]+)\s+(?:\d+\s+)?(?:IN\s+)?(?:TXT\s+)?([a-z]\s*=[^\"]*)", re.I)
_ALIAS = re.compile(r"(?:\w+ )*?(?:CNAME|is an alias for|canonical name =) (\S+)", re.I)
# opendkim-genkey names the domain only in a comment.
_GENERATED = re.compile(r"DKIM key \S+ for (\S+)")


class Zone(NamedTuple):
    """By name, in lower case and with no final dot. One stays relative if no origin is known."""

    texts: dict[str, list[str]]
    aliases: dict[str, str]


class _Entry(NamedTuple):
    is_indented: bool
    words: list[str]
    comment: str


def read_zone(text: str) -> Zone:
    zone, origin, owner = Zone({}, {}), "", ""
    for is_indented, words, comment in _split(text):
        if words[0].upper() == "$ORIGIN":
            origin = _complete(words[-1], origin)
            continue
        if words[0].startswith("$"):
            continue
        if not is_indented or re.fullmatch(r'[^"]*\.[^"]*', words[0]):
            generated = _GENERATED.search(comment)
            owner = _complete(words.pop(0), origin or (generated[1] if generated else ""))
        if strings := [_unescape(word[1:-1]) for word in words if word.startswith('"')]:
            zone.texts.setdefault(owner, []).append("".join(strings))
        elif alias := _ALIAS.fullmatch(" ".join(words)):
            zone.aliases[owner] = _complete(alias[1], origin)
        elif "SOA" in map(str.upper, words):
            origin = origin or owner
    return zone


def _split(text: str) -> Iterator[_Entry]:
    """An entry is a line, or as many as its parentheses span."""
    words: list[str] = []
    depth, is_indented = 0, False
    for line in text.splitlines():
        if not depth:
            words, is_indented = [], line[:1].isspace()
            if unquoted := _UNQUOTED.fullmatch(line):  # Its semicolons start no comment.
                line = f'{unquoted[1]} "{unquoted[2].strip()}"'
        tokens = _TOKEN.findall(line)
        comment = tokens.pop() if tokens and tokens[-1].startswith(";") else ""
        depth = max(depth + tokens.count("(") - tokens.count(")"), 0)
        words += (token for token in tokens if token not in ("(", ")"))
        if words and not depth:
            yield _Entry(is_indented, words, comment)


def _complete(name: str, origin: str) -> str:
    """People leave the final dot off a whole name, so one that ends in the origin is whole."""
    name, origin = name.lower(), origin.lower().removesuffix(".")
    if name == "@":
        return origin
    is_whole = not origin or name.endswith((".", f".{origin}"))
    return name.removesuffix(".") if is_whole else f"{name}.{origin}"


def _unescape(text: str) -> str:
    return re.sub(r"\\(?:([0-9]{3})|(.))", lambda found: found[2] or chr(int(found[1])), text)
