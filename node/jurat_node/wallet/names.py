"""The names that the operator sees: those of the wallet's keys, ahead of the public ones."""

from jurat_node.views.names import PublicNames
from jurat_node.wallet.wallet import Wallet
from jurat_protocol.genesis import Genesis
from jurat_protocol.identity.names import fold_name
from jurat_protocol.values import Address
from jurat_storage.store import Store


class NodeNames(PublicNames):
    def __init__(self, genesis: Genesis, wallet: Wallet, store: Store) -> None:
        super().__init__(genesis, store)
        self._wallet = wallet

    def name_of(self, address: Address) -> str | None:
        """An account keeps the name of its first key, until it chooses a public one."""
        own = reversed(self._wallet.get_keys(address))
        return self.find_chosen_name(address) or next(own, None) or self._names.get(address)

    def is_borrowed(self, name: str, account: Address) -> bool:
        """Nor can a stranger pass for one of the operator's own accounts."""
        folded, keys = fold_name(name), self._wallet.keys
        alike = (key for own, key in keys.items() if fold_name(own) == folded)
        owners = {self._wallet.get_owner(key.address) for key in alike}
        return account not in (owners or {account}) or super().is_borrowed(name, account)

    def _find_named(self, name: str) -> Address:
        if key := self._wallet.keys.get(name):
            return self._wallet.get_owner(key.address)
        return super()._find_named(name)
