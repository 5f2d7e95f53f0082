"""The names that the operator sees: those of the wallet's keys, ahead of the public ones."""

from jurat_node.views.names import PublicNames
from jurat_node.wallet.wallet import Wallet
from jurat_protocol.genesis import Genesis
from jurat_protocol.values import Address
from jurat_storage.store import Store


class NodeNames(PublicNames):
    def __init__(self, genesis: Genesis, wallet: Wallet, store: Store) -> None:
        super().__init__(genesis, store)
        self._wallet = wallet

    def name_of(self, address: Address) -> str | None:
        """An account keeps the name of its first key."""
        own = reversed(self._wallet.get_keys(address))
        return next(own, None) or super().name_of(address)

    def _find_named(self, name: str) -> Address:
        if key := self._wallet.keys.get(name):
            return self._wallet.get_owner(key.address)
        return super()._find_named(name)
