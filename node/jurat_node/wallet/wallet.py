"""The unlocked keys of a running node."""

import logging
from collections.abc import Callable

import trio

from jurat_node.system.errors import NodeError
from jurat_node.system.wall_clock import read_wall_clock
from jurat_node.wallet.keystore import Keystore
from jurat_protocol.errors import Refusal
from jurat_protocol.kinds import Payload
from jurat_protocol.ledger.accounts import ACCOUNTS, get_owner
from jurat_protocol.records import sign_record
from jurat_protocol.signatures import Key
from jurat_protocol.state import State
from jurat_protocol.values import MINUTE, Address, Timestamp, show_address

RECORD_LIFETIME = 10 * MINUTE
RESCAN_INTERVAL_S = 1.0

logger = logging.getLogger(__name__)


class NoSuchKey(Refusal):
    """The node's wallet does not hold the account, or holds several and none was named."""


class Wallet:
    def __init__(self, keystore: Keystore, view: Callable[[], State]) -> None:
        """The state says which account each key speaks for, since a recovery changes that."""
        self._keystore = keystore
        self._view = view
        self._network = view().network
        self._last_expiry: Timestamp = 0
        self._unreadable: set[str] = set()
        self.keys = {name: keystore.read_key(name) for name in keystore.list_names()}

    async def keep_current(self) -> None:
        while True:
            await trio.sleep(RESCAN_INTERVAL_S)
            await self.unlock_new_keys()

    async def unlock_new_keys(self) -> None:
        """`jurat wallet` adds key files without the daemon's help."""
        for name in self._keystore.list_names():
            if name not in self.keys and name not in self._unreadable:
                try:
                    self.keys[name] = await trio.to_thread.run_sync(self._keystore.read_key, name)
                except NodeError as error:
                    self._unreadable.add(name)
                    logger.warning("%s", error)

    def get_owner(self, key: Address) -> Address:
        return get_owner(self._view(), key)

    def get_keys(self, account: Address) -> dict[str, Key]:
        """The held keys of one account, by name: its present key, then its first one."""
        found = ACCOUNTS.get(self._view(), account)
        addresses = {account, found.key} if found else {account}
        held = [(name, key) for name, key in self.keys.items() if key.address in addresses]
        return dict(sorted(held, key=lambda each: not found or each[1].address != found.key))

    def get_accounts(self) -> list[Address]:
        owners = (self.get_owner(key.address) for _, key in sorted(self.keys.items()))
        return list(dict.fromkeys(owners))

    def get_key(self, address: Address | None) -> Key:
        """The key that speaks for an account, or for the wallet's only account."""
        accounts = self.get_accounts() if address is None else [self.get_owner(address)]
        if len(accounts) == 1 and (keys := self.get_keys(accounts[0])):
            return next(iter(keys.values()))
        held = ", ".join(sorted(self.keys)) or "no account"
        if address is None:
            raise NoSuchKey(f"Name the account to act as. This node holds: {held}.")
        raise NoSuchKey(f"This node has no key for {show_address(address)}. It holds: {held}.")

    def sign(self, key: Key, payload: Payload) -> bytes:
        return sign_record(self._network, key, self.choose_expiry(), payload)

    def choose_expiry(self) -> Timestamp:
        """Never the same twice, so that doing one thing twice makes two records.

        The log's time judges it, and that may be ahead of this machine's clock.
        """
        expiry = max(read_wall_clock(), self._view().time) + RECORD_LIFETIME
        # One that lies far ahead came from a clock that has since been set right.
        may_be_taken = expiry <= self._last_expiry < expiry + RECORD_LIFETIME
        self._last_expiry = self._last_expiry + 1 if may_be_taken else expiry
        return self._last_expiry
