"""How JSON spells each form of value, and the names that may stand for addresses and ids."""

from collections.abc import Callable
from typing import (
    Any,
    NamedTuple,
)

from jurat_node.formats import notation
from jurat_protocol.values import (
    RESERVE,
    WHOLE,
    Address,
    Form,
    Id,
    Purse,
    show_address,
    show_amount,
    show_period,
)


class Names:
    """Turns what people type into addresses and ids. A node also knows names and short ids."""

    def find_address(self, text: str) -> Address:
        return notation.parse_address(text)

    def find_id(self, text: str) -> Id:
        return notation.parse_hex(text)

    def find_purse(self, text: str) -> Purse:
        if text == "reserve":
            return RESERVE
        return self.find_address(text) if text.startswith("0x") else self.find_id(text)


IN_FULL = Names()


class Spelling(NamedTuple):
    show: Callable[[Any], str | float]
    parse: Callable[[Names, str], Any]
    description: str
    json_type: str = "string"


def _typed(parse: Callable[[str], Any]) -> Callable[[Names, str], Any]:
    return lambda _, text: parse(text)


HEX = Spelling(bytes.hex, _typed(notation.parse_hex), "Bytes in hexadecimal.")
SPELLINGS = {
    Form.ADDRESS: Spelling(
        show_address, lambda names, text: names.find_address(text), "An address or an account name."
    ),
    Form.ID: Spelling(
        bytes.hex, lambda names, text: names.find_id(text), "An id in hex, or the start of one."
    ),
    Form.PURSE: Spelling(
        notation.show_purse,
        lambda names, text: names.find_purse(text),
        'An address, the id of an escrow, or "reserve".',
    ),
    Form.AMOUNT: Spelling(show_amount, _typed(notation.parse_amount), 'Credits, like "12.5".'),
    Form.PERIOD: Spelling(show_period, _typed(notation.parse_period), 'A period, like "3d".'),
    Form.SHARE: Spelling(
        lambda share: share / WHOLE, _typed(notation.parse_share), "A fraction of 1.", "number"
    ),
    Form.TIMESTAMP: Spelling(
        notation.show_timestamp, _typed(notation.parse_timestamp), "A time in ISO 8601."
    ),
}
