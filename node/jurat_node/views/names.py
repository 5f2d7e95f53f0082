"""What anyone may give beside full addresses and ids: public names, and shortened ids."""

import re
import unicodedata
from itertools import islice
from typing import TypeVar

from jurat_node.formats.spellings import Names
from jurat_protocol.errors import NotFound, Refusal
from jurat_protocol.genesis import Genesis
from jurat_protocol.identity.dids import read_did_pkh
from jurat_protocol.identity.names import NAME_HOLDERS, NAMES, fold_name
from jurat_protocol.state import Table
from jurat_protocol.values import SHA256_MULTIHASH, Address, Id
from jurat_storage.store import Store

V = TypeVar("V")

ID_DIGITS = 68
MIN_ID_DIGITS = 8


class AmbiguousId(Refusal):
    """More than one id starts with these digits."""


class PublicNames(Names):
    """The names on the log, and those in genesis, which on an upgraded network the log lacks.

    The rules may then give away a look-alike of a founder's name. Such a name counts for nothing.
    """

    def __init__(self, genesis: Genesis, store: Store) -> None:
        self._addresses = {each.name: each.address for each in genesis.accounts if each.name}
        self._names = {address: name for name, address in self._addresses.items()}
        self._namesakes: dict[bytes, set[Address]] = {}
        for name, address in self._addresses.items():
            self._namesakes.setdefault(_fold_any(name), set()).add(address)
        self._store = store

    def name_of(self, address: Address) -> str | None:
        return self.find_chosen_name(address) or self._names.get(address)

    def find_chosen_name(self, address: Address) -> str | None:
        """What the account has called itself since genesis."""
        naming = self._read(NAMES, address)
        if naming is None or naming.name == self._names.get(address):
            return None
        return None if self.is_borrowed(naming.name, address) else naming.name

    def is_borrowed(self, name: str, account: Address) -> bool:
        """Whether the name could be taken for one that another account has outside the log."""
        return account not in self._namesakes.get(fold_name(name), {account})

    def find_address(self, text: str) -> Address:
        if text.startswith("0x"):
            return super().find_address(text)
        if read_did_pkh(text):
            return super().find_address(text.rpartition(":")[2])
        return self._find_named(text)

    def find_id(self, text: str) -> Id:
        digits, prefix = text.lower().removeprefix("0x"), SHA256_MULTIHASH.hex()
        if not re.fullmatch(f"[0-9a-f]{{{MIN_ID_DIGITS},{ID_DIGITS}}}", digits):
            raise ValueError(f"{text[:80]!r} is not an id: give at least 8 of its hex digits")
        if len(digits) == ID_DIGITS:
            return bytes.fromhex(digits)
        if not digits.startswith(prefix):
            raise ValueError(f"{text!r} is not the start of an id: every id starts with {prefix}")
        lowest, highest = (bytes.fromhex(digits.ljust(ID_DIGITS, pad)) for pad in "0f")
        matches = {
            *islice(self._store.record_ids_between(lowest, highest), 2),
            *islice(self._store.history.subjects_between(lowest, highest), 2),
        }
        if not matches:
            raise NotFound(f"No id starts with {digits}.")
        if len(matches) > 1:
            raise AmbiguousId(f"Several ids start with {digits}. Give more digits.")
        return matches.pop()

    def _find_named(self, name: str) -> Address:
        """Capitals do not matter, but no other look-alike is guessed at: credits may follow."""
        if name in self._addresses:
            return self._addresses[name]
        holder = self._read(NAME_HOLDERS, _fold_any(name))
        if holder and (self.name_of(holder) or "").lower() == name.lower():
            return holder
        raise NotFound(f"No account is called {name[:80]!r}. Give its address.")

    def _read(self, table: Table[V], key: bytes) -> V | None:
        stored = self._store.rows.get(table.prefix + key)
        return None if stored is None else table.decode(stored)


def _fold_any(name: str) -> bytes:
    """A name in genesis may have accents, which one on the log could simply leave off."""
    return fold_name(unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode())
