"""What anyone may give beside full addresses and ids: the names in genesis, and shortened ids."""

import re
from itertools import islice

from jurat_node.formats.spellings import Names
from jurat_protocol.errors import NotFound, Refusal
from jurat_protocol.genesis import Genesis
from jurat_protocol.identity.dids import read_did_pkh
from jurat_protocol.values import SHA256_MULTIHASH, Address, Id
from jurat_storage.store import Store

ID_DIGITS = 68
MIN_ID_DIGITS = 8


class AmbiguousId(Refusal):
    """More than one id starts with these digits."""


class PublicNames(Names):
    """Names are no part of the state."""

    def __init__(self, genesis: Genesis, store: Store) -> None:
        self._addresses = {each.name: each.address for each in genesis.accounts if each.name}
        self._names = {address: name for name, address in self._addresses.items()}
        self._store = store

    def name_of(self, address: Address) -> str | None:
        return self._names.get(address)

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
        if name not in self._addresses:
            raise NotFound(f"No account is called {name[:80]!r}. Give its address.")
        return self._addresses[name]
