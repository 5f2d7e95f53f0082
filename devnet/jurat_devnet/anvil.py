"""An EVM chain on loopback, whose blocks, clock and history can be moved."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from jurat_devnet.service import Service
from jurat_devnet.waiting import wait_for
from jurat_node.system.tools.binaries import find_binary
from jurat_node.vault.endpoint import Endpoint, EndpointError
from jurat_protocol.values import Address

SLOTS_IN_AN_EPOCH = 2
BLOCKS_TO_FINALITY = 2 * SLOTS_IN_AN_EPOCH
GAS_MONEY_WEI = 1_000 * 10**18


class Anvil:
    def __init__(self, directory: Path, port: int) -> None:
        self.url = f"http://127.0.0.1:{port}"
        self.endpoint = Endpoint(self.url)
        self.service = Service(directory, "anvil")
        self._directory, self._port = directory, port

    def start(self, *options: str) -> None:
        """A block comes with each transaction, and otherwise only as `options` or `mine` say."""
        self._directory.mkdir(parents=True, exist_ok=True)
        command = [str(find_binary("anvil")), "--host=127.0.0.1", f"--port={self._port}"]
        command += [f"--slots-in-an-epoch={SLOTS_IN_AN_EPOCH}", "--no-cors", "--quiet"]
        self.service.start([*command, f"--cache-path={self._directory / 'cache'}", *options])
        wait_for("anvil to answer", self._answers)

    def mine(self, blocks: int = 1) -> None:
        self.endpoint.request("anvil_mine", blocks)

    def finalize(self) -> None:
        self.mine(BLOCKS_TO_FINALITY)

    def advance(self, seconds: int) -> None:
        self.endpoint.request("evm_increaseTime", seconds)
        self.mine()

    def fund(self, address: Address, wei: int = GAS_MONEY_WEI) -> None:
        self.endpoint.request("anvil_setBalance", "0x" + address.hex(), hex(wei))

    def reorg(self, depth: int) -> None:
        """Replace the last blocks, finalized or not, by empty ones."""
        self.endpoint.request("anvil_reorg", depth, [])

    @contextmanager
    def undone(self) -> Iterator[None]:
        snapshot = self.endpoint.request("evm_snapshot")
        try:
            yield
        finally:
            self.endpoint.request("evm_revert", snapshot)

    def _answers(self) -> bool:
        self.service.check_runs()
        try:
            return bool(self.endpoint.get_chain_id())
        except EndpointError:
            return False
