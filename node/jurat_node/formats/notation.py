"""How people type amounts, periods, addresses and the like. Each parser raises `ValueError`."""

import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal, InvalidOperation

from jurat_protocol.values import (
    CREDIT,
    PERIOD_UNITS,
    RESERVE,
    WHOLE,
    Address,
    Amount,
    Period,
    Purse,
    Share,
    Timestamp,
    show_address,
)

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_PERIOD_PART = r"([0-9]{1,15}(?:\.[0-9]{1,6})?) ?(ms|[dhms]) ?"


def parse_amount(text: str) -> Amount:
    if "," in text:
        raise ValueError(f"{text[:80]!r} is not an amount: {_explain_comma(text.strip())}")
    if not re.fullmatch(r"[0-9]{1,15}(\.[0-9]{0,6}0{0,12})?|\.[0-9]{1,6}", text.strip()):
        raise ValueError(
            f"{text[:80]!r} is not an amount: write it like 12.5, with at most 6 decimals"
        )
    return int(Decimal(text) * CREDIT)


def _explain_comma(text: str) -> str:
    if parts := re.fullmatch("([1-9][0-9]{0,2}),([0-9]{3})", text):
        whole, rest = parts.groups()
        decimal = f"{whole}.{rest}".rstrip("0").rstrip(".")
        return (
            f"a comma can mean two things. Write {whole}{rest} if it groups thousands, "
            f"or {decimal} if it marks decimals"
        )
    return "write it with no comma, like 1000 for a thousand or 1.5 for one and a half"


def parse_period(text: str) -> Period:
    spelling = text.strip().lower()
    if not re.fullmatch(f"({_PERIOD_PART}){{1,5}}", spelling):
        raise ValueError(f"{text[:80]!r} is not a period: write it like 3d, 90m or 1h30m")
    parts = re.findall(_PERIOD_PART, spelling)
    return sum(int(Decimal(count) * PERIOD_UNITS[unit]) for count, unit in parts)


def parse_share(text: str) -> Share:
    try:
        fraction = Decimal(text)
        if 0 <= fraction <= 1:
            return round(fraction * WHOLE)
    except InvalidOperation:
        pass
    raise ValueError(f"{text[:80]!r} is not a share: write a fraction from 0 to 1, like 0.25")


def parse_hex(text: str) -> bytes:
    try:
        return bytes.fromhex(text.removeprefix("0x"))
    except ValueError:
        raise ValueError(f"{text[:80]!r} is not hexadecimal") from None


def parse_address(text: str) -> Address:
    if not re.fullmatch("0x[0-9a-fA-F]{40}", text):
        raise ValueError(f"{text[:80]!r} is not an address: that is 0x and 40 hex digits")
    address, digits = bytes.fromhex(text[2:]), text[2:]
    if digits not in (digits.lower(), digits.upper(), show_address(address)[2:]):
        raise ValueError(f"{text} has a typing error: its capitals do not match its checksum")
    return address


def parse_timestamp(text: str) -> Timestamp:
    try:
        return (datetime.fromisoformat(text) - _EPOCH) // timedelta(milliseconds=1)
    except (ValueError, TypeError):
        raise ValueError(f"{text[:80]!r} is not a time like 2030-01-31T12:00:00Z") from None


def show_timestamp(timestamp: Timestamp) -> str:
    time = _EPOCH + timedelta(milliseconds=timestamp)
    return time.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def show_purse(purse: Purse) -> str:
    if purse == RESERVE:
        return "reserve"
    return show_address(purse) if len(purse) == 20 else purse.hex()
