"""Pools of accounts to draw from. Joining, leaving and freezing cost the same at any size.

A pool is an array with no gaps. Freezing it copies nothing: it starts a new version, and the
first change to a slot after that sets aside what the slot held.
"""

from typing import NamedTuple

from msgspec.structs import replace

from jurat_protocol.state import AFTER_ALL_KEYS, State, Table, ordinal
from jurat_protocol.values import Address, Count, Id, Row


class FrozenPool(Row, frozen=True):
    """A pool's members as they were at one moment."""

    id: Id
    version: Count = 0
    size: Count = 0

    def get_member(self, state: State, slot: Count) -> Address:
        key = self.id + ordinal(slot)
        current = _SLOTS.get(state, key)
        if current is not None and current.version <= self.version:
            return current.member
        since = key + ordinal(self.version + 1)
        [(_, member)] = _SET_ASIDE.between(state, since, key + AFTER_ALL_KEYS, limit=1)
        return member


class _Slot(Row, frozen=True):
    member: Address
    version: Count


_POOLS = Table("pool", FrozenPool)
_SLOTS = Table("pool_slot", _Slot)
_POSITIONS = Table("pool_position", int)
_SET_ASIDE = Table("pool_history", bytes)


class Pool(NamedTuple):
    id: Id

    def get_size(self, state: State) -> Count:
        return self._get(state).size

    def holds(self, state: State, account: Address) -> bool:
        return _POSITIONS.get(state, self.id + account) is not None

    def add(self, state: State, account: Address) -> None:
        if not self.holds(state, account):
            pool = self._get(state)
            self._place(state, pool, pool.size, account)
            _POOLS.put(state, self.id, replace(pool, size=pool.size + 1))

    def remove(self, state: State, account: Address) -> None:
        slot = _POSITIONS.get(state, self.id + account)
        if slot is None:
            return
        pool = self._get(state)
        last = self._vacate(state, pool, pool.size - 1)
        if last != account:
            self._vacate(state, pool, slot)
            self._place(state, pool, slot, last)
        _POOLS.put(state, self.id, replace(pool, size=pool.size - 1))

    def peek(self, state: State) -> FrozenPool:
        """Its members now, which holds only until the next change."""
        return self._get(state)

    def freeze(self, state: State) -> FrozenPool:
        pool = self._get(state)
        _POOLS.put(state, self.id, replace(pool, version=pool.version + 1))
        return pool

    def _get(self, state: State) -> FrozenPool:
        return _POOLS.get(state, self.id) or FrozenPool(self.id)

    def _place(self, state: State, pool: FrozenPool, slot: Count, account: Address) -> None:
        _SLOTS.put(state, self.id + ordinal(slot), _Slot(account, pool.version))
        _POSITIONS.put(state, self.id + account, slot)

    def _vacate(self, state: State, pool: FrozenPool, slot: Count) -> Address:
        key = self.id + ordinal(slot)
        held = _SLOTS.require(state, key)
        if held.version < pool.version:
            _SET_ASIDE.put(state, key + ordinal(pool.version), held.member)
        _SLOTS.delete(state, key)
        _POSITIONS.delete(state, self.id + held.member)
        return held.member
