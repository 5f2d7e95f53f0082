"""A contributor's two keys: one for its shares of seeds, one for its shares of ballots' salts.

Both follow from the account's key, so a node stores nothing, and a recovery calls for new ones.
"""

from jurat_protocol.ledger.accounts import ACCOUNTS
from jurat_protocol.signatures import Key, Point, hash_to_scalar
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Count, Hash, Row


class SeatKeys(Row, frozen=True):
    signer: Address
    """The account's key, from which they follow."""
    beacon: Point
    escrow: Point


class Custodian(Row, frozen=True):
    account: Address
    key: Point


class Custody(Row, frozen=True):
    """Those who hold shares of ballots' salts, and how many of them it takes to open one."""

    custodians: tuple[Custodian, ...]
    threshold: Count


SEAT_KEYS = Table("beacon_keys", SeatKeys)
"""They outlast the seat, since a contributor who leaves still serves what is open."""
LATEST_CUSTODY = Table("beacon_custody", Custody)
"""The holders of the last round that gave a seed."""


def get_current_keys(state: State, contributor: Address) -> SeatKeys | None:
    keys = SEAT_KEYS.get(state, contributor)
    return keys if keys and keys.signer == ACCOUNTS.require(state, contributor).key else None


def derive_beacon_secret(network: Hash, key: Key) -> Hash:
    return hash_to_scalar("seat key", key.derive("beacon key", network))


def derive_escrow_secret(network: Hash, key: Key) -> Hash:
    return hash_to_scalar("seat key", key.derive("escrow key", network))
