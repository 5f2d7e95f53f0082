"""The validators that signed two votes for one step, as proved in CometBFT's blocks.

The log learns of one only if it costs the seat. Validators keep a line for each in any case, and an
operator who has dealt with the matter deletes the file.
"""

import logging
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from jurat_node.system.files import read_bytes, write_private
from jurat_protocol.chain.block import address_of
from jurat_protocol.governance.validators import Member

FILE = "double-signs.txt"
MAX_KEPT_HEIGHTS = 10
"""For each validator, so that none can push another's lines out."""

logger = logging.getLogger(__name__)


class DoubleSign(NamedTuple):
    address: bytes
    height: int


def read_double_signs(home: Path) -> list[DoubleSign]:
    if not (home / FILE).exists():
        return []
    text = read_bytes(home / FILE).decode(errors="replace")  # No flaw here may stop the engine.
    lines = re.findall(r"([0-9a-f]{40}) +([0-9]{1,19})", text)
    return [DoubleSign(bytes.fromhex(address), int(height)) for address, height in lines]


def note_double_sign(home: Path, new: DoubleSign) -> None:
    """A block may be replayed, and one height may have several proofs."""
    if new in (known := read_double_signs(home)):
        return
    logger.warning("the validator %s signed twice at height %d", new.address.hex(), new.height)
    others = [each for each in known if each.address != new.address]
    same = sorted(each for each in (*known, new) if each.address == new.address)
    lines = (f"{each.address.hex()} {each.height}\n" for each in others + same[-MAX_KEPT_HEIGHTS:])
    write_private(home / FILE, "".join(lines).encode())


def name_validator(address: bytes, members: Sequence[Member]) -> str:
    names = (each.name for each in members if address_of(each.public_key) == address)
    return next(names, address.hex())
