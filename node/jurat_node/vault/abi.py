"""A contract's functions, events and errors, by the names in its interface."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

from eth_abi.abi import decode, encode
from eth_abi.exceptions import DecodingError

from jurat_node.vault.endpoint import At, Endpoint, Log, Receipt, Reverted
from jurat_protocol.signatures import Key
from jurat_protocol.values import Address, Hash, keccak256

Entry = dict[str, Any]
Abi = Sequence[Entry]

_BUILT_IN_ERRORS: Abi = [
    {"type": "error", "name": "Error", "inputs": [{"type": "string"}]},
    {"type": "error", "name": "Panic", "inputs": [{"type": "uint256"}]},
]


@dataclass(frozen=True)
class Emitted:
    block: int
    fields: dict[str, Any]
    name: str
    transaction: Hash


class Contract:
    def __init__(self, endpoint: Endpoint, abi: Abi, address: Address) -> None:
        self.endpoint, self.address = endpoint, address
        self._entries = {(e["type"], e.get("name", "")): e for e in (*_BUILT_IN_ERRORS, *abi)}
        self._events: dict[tuple[bytes, ...], Entry] = {
            (_hash_signature(each),): each for each in abi if each["type"] == "event"
        }

    @classmethod
    def deploy(cls, endpoint: Endpoint, key: Key, abi: Abi, code: bytes, *arguments: Any) -> Self:
        contract = cls(endpoint, abi, b"")
        inputs = contract._entries.get(("constructor", ""), {}).get("inputs", [])
        try:
            receipt = endpoint.transact(key, None, code + encode(_list_types(inputs), arguments))
        except Reverted as error:
            raise contract._explain(error) from None
        if receipt.created is None:
            raise endpoint.blame("did not say where the contract is")
        contract.address = bytes(receipt.created)
        return contract

    def call(self, name: str, *arguments: Any, at: At = "latest") -> Any:
        """A lone result comes bare, and several come as a tuple."""
        try:
            data = self.endpoint.call(self.address, self.encode(name, *arguments), at)
        except Reverted as error:
            raise self._explain(error) from None
        values = self._decode(name, self._entries["function", name]["outputs"], data)
        return values[0] if len(values) == 1 else values

    def send(self, key: Key, name: str, *arguments: Any, is_urgent: bool = False) -> Receipt:
        data = self.encode(name, *arguments)
        try:
            return self.endpoint.transact(key, self.address, data, is_urgent)
        except Reverted as error:
            raise self._explain(error) from None

    def encode(self, name: str, *arguments: Any) -> bytes:
        entry = self._entries["function", name]
        return _hash_signature(entry)[:4] + encode(_list_types(entry["inputs"]), arguments)

    def page_events(self, first: int, last: int) -> Iterator[tuple[int, list[Emitted]]]:
        """Each page's last block, and its events of every name."""
        for end, logs in self.endpoint.get_logs(self.address, first, last):
            yield end, list(self._decode_logs(logs))

    def read_events(self, name: str, first: int, last: int) -> list[Emitted]:
        pages = self.page_events(first, last)
        return [event for _, page in pages for event in page if event.name == name]

    def decode_events(self, name: str, logs: Iterable[Log]) -> list[Emitted]:
        return [event for event in self._decode_logs(logs) if event.name == name]

    def _decode_logs(self, logs: Iterable[Log]) -> Iterator[Emitted]:
        for log in logs:
            if log.address == self.address and (entry := self._events.get(log.topics[:1])):
                name = entry["name"]
                indexed = [each for each in entry["inputs"] if each["indexed"]]
                plain = [each for each in entry["inputs"] if not each["indexed"]]
                values = self._decode(name, indexed, b"".join(log.topics[1:]))
                values += self._decode(name, plain, log.data)
                fields = dict(zip((e["name"] for e in (*indexed, *plain)), values, strict=True))
                yield Emitted(int(log.block_number), fields, name, bytes(log.transaction_hash))

    def _decode(self, name: str, parameters: Abi, data: bytes) -> tuple[Any, ...]:
        try:
            values = decode(_list_types(parameters), data)
        except (DecodingError, OverflowError, UnicodeError):
            fault = f"gave for `{name}` what the contract at 0x{self.address.hex()} cannot have"
            raise self.endpoint.blame(fault) from None
        return tuple(map(_normalise, parameters, values))

    def _explain(self, error: Reverted) -> Reverted:
        for (kind, name), entry in self._entries.items():
            if kind == "error" and error.data[:4] == _hash_signature(entry)[:4]:
                arguments = self._decode(name, entry["inputs"], error.data[4:])
                return Reverted(error.data, name, arguments)
        return error


def _hash_signature(entry: Entry) -> Hash:
    return keccak256(f"{entry['name']}({','.join(_list_types(entry['inputs']))})".encode())


def _list_types(parameters: Abi) -> list[str]:
    return [
        each["type"].replace("tuple", f"({','.join(_list_types(each.get('components', [])))})")
        for each in parameters
    ]


def _normalise(parameter: Entry, value: Any) -> Any:
    """eth-abi gives an address as text, and we keep it as bytes."""
    kind = parameter["type"]
    if kind.endswith("]"):
        element = parameter | {"type": kind.rpartition("[")[0]}
        return tuple(_normalise(element, each) for each in value)
    if kind == "tuple":
        return tuple(map(_normalise, parameter["components"], value))
    return bytes.fromhex(value[2:]) if kind == "address" else value
