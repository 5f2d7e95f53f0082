"""As much of an ERC-20 token as a depositor needs."""

from jurat_node.vault.abi import Contract, Entry
from jurat_node.vault.endpoint import At, Endpoint
from jurat_protocol.signatures import Key
from jurat_protocol.values import Address


def _declare(name: str, *inputs: str) -> Entry:
    parameters = {"inputs": [{"type": each} for each in inputs], "outputs": [{"type": "uint256"}]}
    return {"type": "function", "name": name, **parameters}


ERC_20 = (
    _declare("decimals"),
    _declare("balanceOf", "address"),
    _declare("allowance", "address", "address"),
    _declare("approve", "address", "uint256"),
)


class Token:
    def __init__(self, endpoint: Endpoint, address: Address) -> None:
        self._contract = Contract(endpoint, ERC_20, address)

    def get_decimals(self, at: At = "latest") -> int:
        return int(self._contract.call("decimals", at=at))

    def get_balance(self, holder: Address) -> int:
        return int(self._contract.call("balanceOf", holder))

    def allow(self, key: Key, spender: Address, units: int) -> None:
        """Let the spender take this much, unless it may already."""
        allowed = self._contract.call("allowance", key.address, spender)
        if 0 < allowed < units:  # Some tokens change an allowance only from or to zero.
            self._contract.send(key, "approve", spender, 0)
        if allowed < units:
            self._contract.send(key, "approve", spender, units)
