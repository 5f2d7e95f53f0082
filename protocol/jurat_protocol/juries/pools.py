"""Pools of accounts to draw from. Joining, leaving and freezing cost the same at any size.

A pool is an array with no gaps. Freezing it copies nothing: it starts a new version, and the
first change to a slot after that sets aside what the slot held.

Whoever freezes a pool reads it at once, or when a request that it makes of the beacon at once is
answered, or under a hold. So a sweep can tell when no one will read what was set aside.
"""

from typing import NamedTuple

from msgspec.structs import replace

from jurat_protocol.beacon.queue import REQUESTS, get_progress
from jurat_protocol.deadlines import deadline
from jurat_protocol.state import AFTER_ALL_KEYS, MARK, Mark, State, Table, ordinal
from jurat_protocol.values import HOUR, Address, Count, Id, Row

MAX_SWEPT_AT_ONCE = 500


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


class _Sweep(Row, frozen=True):
    """Only the first `requests` draws can need what was set aside up to `version`."""

    version: Count
    requests: Count
    next_key: bytes


_POOLS = Table("pool", FrozenPool)
_SLOTS = Table("pool_slot", _Slot)
_POSITIONS = Table("pool_position", int)
_SET_ASIDE = Table("pool_history", bytes)
"""Keyed by pool, slot, and the version in which the slot changed."""
_SWEEPS = Table("pool_sweep", _Sweep)
_HOLDS = Table("pool_hold", Mark)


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

    def hold(self, state: State, holder: Id) -> None:
        """Keep every frozen version readable until `release`."""
        _HOLDS.put(state, self.id + holder, MARK)

    def release(self, state: State, holder: Id) -> None:
        _HOLDS.delete(state, self.id + holder)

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
            _plan_sweep(state, pool)
        _SLOTS.delete(state, key)
        _POSITIONS.delete(state, self.id + held.member)
        return held.member


def _plan_sweep(state: State, pool: FrozenPool) -> None:
    """It waits as long as a closed panel does, and until then anyone can recompute a draw."""
    wait = state.rules.version > 1 and state.params.ledger.archive_after
    if wait and _SWEEPS.get(state, pool.id) is None:
        _SWEEPS.put(state, pool.id, _Sweep(pool.version, get_progress(state).requested, pool.id))
        sweep_history.set(state, pool.id, wait)


@deadline("pool.sweep")
def sweep_history(state: State, pool_id: Id) -> None:
    sweep, served = _SWEEPS.require(state, pool_id), get_progress(state).served
    is_awaited = REQUESTS.between(state, ordinal(served), ordinal(sweep.requests), limit=1)
    if is_awaited or _HOLDS.under(state, pool_id, limit=1):
        sweep_history.set(state, pool_id, HOUR)
        return
    rows = _SET_ASIDE.between(state, sweep.next_key, pool_id + AFTER_ALL_KEYS, MAX_SWEPT_AT_ONCE)
    for key, _ in rows:
        if int.from_bytes(key[-8:]) <= sweep.version:
            _SET_ASIDE.delete(state, key)
    if len(rows) == MAX_SWEPT_AT_ONCE:
        _SWEEPS.put(state, pool_id, replace(sweep, next_key=rows[-1][0] + b"\0"))
        sweep_history.set(state, pool_id, after=0)
        return
    _SWEEPS.delete(state, pool_id)
    if _SET_ASIDE.under(state, pool_id, limit=1):
        _plan_sweep(state, _POOLS.require(state, pool_id))
