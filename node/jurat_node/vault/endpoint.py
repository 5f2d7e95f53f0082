"""A client for an EVM chain's JSON-RPC endpoint, which it does not trust.

An endpoint's address often holds its key, so no error shows more of it than the host.
"""

import logging
import re
import threading
import time
from collections.abc import Iterator
from typing import Any, Literal, Self, TypeVar

import httpx
import msgspec
import rlp

from jurat_node.system.errors import NodeError
from jurat_protocol.signatures import RECOVERY_OFFSET, Key
from jurat_protocol.values import Address, Hash, keccak256

T = TypeVar("T")

TIMEOUT_S = 15.0
RECEIPT_TIMEOUT_S = 300.0
MAX_RECEIPT_PAUSE_S = 2.0
MAX_ANSWER_BYTES = 4 * 1024 * 1024
MAX_BLOCK_NUMBER = 2**53
MAX_PAGE_BLOCKS = 2_000
MAX_GAS_PRICE_WEI = 2_000 * 10**9
MAX_REASON_LENGTH = 200
MIN_SECRET_LENGTH = 4

logging.getLogger("httpx").setLevel(logging.WARNING)  # It would log each request's address.


class EndpointError(NodeError):
    """The endpoint is down, slow, or gave an answer that cannot be right."""


class EndpointRefused(EndpointError):
    """The endpoint answered, but with an error or with too much."""


class Reverted(NodeError):
    """The contract refused. Whoever has its interface fills in the error's name and arguments."""

    def __init__(self, data: bytes, name: str = "", arguments: tuple[Any, ...] = ()) -> None:
        super().__init__(f"The contract refused: {name or 'it gave no reason'}.")
        self.data, self.name, self.arguments = data, name, arguments


class Quantity(int):
    """A number, which the endpoint writes in hexadecimal."""


class Data(bytes):
    """Bytes, which the endpoint writes in hexadecimal."""


class Block(msgspec.Struct, frozen=True, rename="camel"):
    number: Quantity
    hash: Data
    timestamp: Quantity
    base_fee_per_gas: Quantity | None = None


class Log(msgspec.Struct, frozen=True, rename="camel"):
    address: Data
    topics: tuple[Data, ...]
    data: Data
    block_number: Quantity
    transaction_hash: Data


class Transaction(msgspec.Struct, frozen=True):
    sender: Data = msgspec.field(name="from")
    nonce: Quantity
    input: Data
    to: Data | None = None


class Receipt(msgspec.Struct, frozen=True):
    hash: Data = msgspec.field(name="transactionHash")
    block: Quantity = msgspec.field(name="blockNumber")
    gas_used: Quantity = msgspec.field(name="gasUsed")
    status: Quantity
    logs: tuple[Log, ...]
    created: Data | None = msgspec.field(name="contractAddress", default=None)


class _Failure(msgspec.Struct):
    message: str = ""
    data: object = None


class _Answer(msgspec.Struct):
    result: object = None
    error: _Failure | None = None


At = Block | Literal["latest"]


class Endpoint:
    def __init__(self, url: str, timeout_s: float = TIMEOUT_S) -> None:
        try:
            self._url = httpx.URL(url)
            is_http = self._url.scheme in ("http", "https") and bool(self._url.host)
        except (httpx.InvalidURL, UnicodeError):
            is_http = False
        if not is_http:
            raise EndpointError("An endpoint is an address that starts with https:// or http://.")
        self.host = self._url.netloc.decode()
        self._timeout_s = timeout_s
        self._transport = httpx.HTTPTransport()
        self._http = httpx.Client(transport=self._transport, trust_env=False, timeout=timeout_s)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._transport.close()

    def get_chain_id(self) -> int:
        return int(self._ask(Quantity, "eth_chainId"))

    def get_block(self, which: int | Literal["latest", "finalized"]) -> Block:
        name = which if isinstance(which, str) else hex(which)
        block = self._ask(Block, "eth_getBlockByNumber", name, False)
        if isinstance(which, int) and block.number != which:
            raise self.blame(f"gave block {block.number} when asked for {which}")
        if block.number > MAX_BLOCK_NUMBER:
            raise self.blame(f"gave a block number above {MAX_BLOCK_NUMBER}")
        return block

    def get_code(self, address: Address, at: At = "latest") -> bytes:
        return bytes(self._ask(Data, "eth_getCode", _hex(address), _name_block(at)))

    def get_balance(self, address: Address) -> int:
        """In the chain's own coin, which pays for gas."""
        return int(self._ask(Quantity, "eth_getBalance", _hex(address), "latest"))

    def get_nonce(self, address: Address, at: Literal["latest", "pending"] = "pending") -> int:
        return int(self._ask(Quantity, "eth_getTransactionCount", _hex(address), at))

    def get_transaction(self, transaction: Hash) -> Transaction:
        return self._ask(Transaction, "eth_getTransactionByHash", _hex(transaction))

    def call(self, to: Address, data: bytes, at: At = "latest") -> bytes:
        call = {"to": _hex(to), "data": _hex(data)}
        return bytes(self._ask(Data, "eth_call", call, _name_block(at)))

    def get_logs(self, address: Address, first: int, last: int) -> Iterator[tuple[int, list[Log]]]:
        """Each page's last block and logs. Pages shrink until the endpoint will give them."""
        span = MAX_PAGE_BLOCKS
        while first <= last:
            end = min(first + span - 1, last)
            wanted = {"address": _hex(address), "fromBlock": hex(first), "toBlock": hex(end)}
            try:
                logs = self._ask(list[Log], "eth_getLogs", wanted)
            except EndpointRefused:
                if end == first:
                    raise
                span = (end - first + 1) // 2
                continue
            yield end, logs
            first = end + 1

    def transact(
        self, key: Key, to: Address | None, data: bytes, is_urgent: bool = False
    ) -> Receipt:
        """Send a transaction, and wait for a block to hold it. With no `to` it deploys `data`.

        An urgent one pays more, and takes the place of any of the key's that still waits.
        """
        call = {"from": _hex(key.address), "to": to and _hex(to), "data": _hex(data)}
        gas = self._ask(Quantity, "eth_estimateGas", call) * 5 // 4
        tip = int(self._ask(Quantity, "eth_maxPriorityFeePerGas"))
        price = 2 * (self.get_block("latest").base_fee_per_gas or 0) + tip
        if is_urgent:
            tip, price = 2 * tip + 1, 2 * price + 1
        if price > MAX_GAS_PRICE_WEI:
            raise self.blame(f"asks {price} wei for gas, and the limit is {MAX_GAS_PRICE_WEI}")
        if self.get_balance(key.address) < gas * price:
            raise NodeError(
                f"{_hex(key.address)} cannot pay for the gas, which may cost {gas * price} wei. "
                "Send it some of the chain's own coin."
            )
        chain_id = self.get_chain_id()
        nonce = self.get_nonce(key.address, "latest" if is_urgent else "pending")
        signed = sign_transaction(key, [chain_id, nonce, tip, price, gas, to or b"", 0, data, []])
        self.request("eth_sendRawTransaction", _hex(signed))
        receipt = self._await_receipt(keccak256(signed))
        if not receipt.status:
            raise Reverted(b"")
        return receipt

    def request(self, method: str, *params: object) -> Any:
        body = msgspec.json.encode({"jsonrpc": "2.0", "id": 1, "method": method, "params": params})
        try:
            answer = msgspec.json.decode(self._post(body), type=_Answer)
        except (msgspec.DecodeError, UnicodeError, RecursionError):
            raise self.blame(f"did not answer {method} in JSON-RPC") from None
        if answer.error is None:
            return answer.result
        if "revert" in answer.error.message.lower():
            data = answer.error.data
            raise Reverted(_decode_hex(Data, data) if _is_hex(Data, data) else b"")
        reason = self._censor(answer.error.message)
        raise EndpointRefused(f"The endpoint {self.host} refused {method}: {reason}")

    def blame(self, fault: str) -> EndpointError:
        return EndpointError(f"The endpoint {self.host} {fault}.")

    def _ask(self, shape: type[T], method: str, *params: object) -> T:
        return self._convert(shape, method, self.request(method, *params))

    def _convert(self, shape: type[T], method: str, result: object) -> T:
        try:
            return msgspec.convert(result, shape, dec_hook=_decode_hex)
        except msgspec.ValidationError:
            kind = "no" if result is None else "a malformed"
            raise self.blame(f"gave {kind} result for {method}") from None

    def _await_receipt(self, transaction: Hash) -> Receipt:
        method, pause_s = "eth_getTransactionReceipt", 0.005
        deadline_s = time.monotonic() + RECEIPT_TIMEOUT_S
        while (result := self.request(method, _hex(transaction))) is None:
            if time.monotonic() > deadline_s:
                raise self.blame(f"has no block with {_hex(transaction)} yet. One may still come")
            time.sleep(pause_s)
            pause_s = min(2 * pause_s, MAX_RECEIPT_PAUSE_S)
        return self._convert(Receipt, method, result)

    def _post(self, body: bytes) -> bytes:
        # httpx times each read alone, so an answer that drips in would never be late.
        guard = threading.Timer(self._timeout_s, self.close)
        guard.daemon = True
        started_s = time.monotonic()
        guard.start()
        try:
            return self._exchange(body)
        except EndpointError:
            raise
        except Exception as error:  # For an odd host, httpx lets other libraries' errors through.
            if time.monotonic() - started_s >= self._timeout_s:
                raise self.blame(f"is slow: it gave no answer in {self._timeout_s:g} s") from None
            raise self.blame(f"cannot be reached ({type(error).__name__})") from None
        finally:
            guard.cancel()

    def _exchange(self, body: bytes) -> bytes:
        headers = {"content-type": "application/json", "accept-encoding": "identity"}
        with self._http.stream("POST", self._url, content=body, headers=headers) as response:
            if not response.is_success:
                raise EndpointRefused(f"The endpoint {self.host} answered {response.status_code}.")
            content = bytearray()
            for chunk in response.iter_raw():
                content += chunk
                if len(content) > MAX_ANSWER_BYTES:
                    raise EndpointRefused(
                        f"The endpoint {self.host} gave more than {MAX_ANSWER_BYTES} bytes."
                    )
        return bytes(content)

    def _censor(self, message: str) -> str:
        """Some endpoints quote the key that they refuse."""
        url = self._url
        parts = [url.username, url.password, *url.path.split("/"), *url.params.values()]
        for part in sorted(parts, key=len, reverse=True):
            if len(part) >= MIN_SECRET_LENGTH:
                message = message.replace(part, "...")
        return "".join(filter(str.isprintable, message[:MAX_REASON_LENGTH]))


def sign_transaction(key: Key, fields: list[object]) -> bytes:
    """A transaction of EIP-1559, from its fields in that standard's order."""
    signature = key.sign_hash(keccak256(b"\x02" + rlp.encode(fields)))
    r, s = int.from_bytes(signature[:32]), int.from_bytes(signature[32:64])
    return b"\x02" + bytes(rlp.encode([*fields, signature[64] - RECOVERY_OFFSET, r, s]))


def predict_address(deployer: Address, nonce: int) -> Address:
    return keccak256(rlp.encode([deployer, nonce]))[12:]


def _hex(data: bytes) -> str:
    return "0x" + data.hex()


def _name_block(at: At) -> object:
    return {"blockHash": _hex(at.hash)} if isinstance(at, Block) else at


def _is_hex(kind: type, text: object) -> bool:
    if not isinstance(text, str) or not re.fullmatch("0x[0-9a-fA-F]*", text):
        return False
    return 2 < len(text) <= 66 if kind is Quantity else len(text) % 2 == 0


def _decode_hex(kind: type, text: Any) -> Any:
    if not _is_hex(kind, text):
        raise ValueError("not hexadecimal")
    return Quantity(text, 16) if kind is Quantity else Data(bytes.fromhex(text[2:]))
