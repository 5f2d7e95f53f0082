"""A run as a file: its genesis, its certified blocks, and the hash that they lead to."""

from pathlib import Path
from typing import TypeVar

import msgpack
import msgspec

from jurat_node.operating.audit import Audit, replay
from jurat_node.system.errors import NodeError
from jurat_protocol.chain.block import Block
from jurat_protocol.genesis import Genesis
from jurat_protocol.values import Hash, Row, encode

MAX_RECORDING_BYTES = 2**30
MAX_LIST_ITEMS = 2**17
"""Of any list within the genesis or a block. msgpack reserves room for what a list declares."""

T = TypeVar("T")


class Recording(Row, frozen=True):
    genesis: Genesis
    blocks: tuple[Block, ...]
    state_hash: Hash

    def write(self, path: Path) -> None:
        """Block by block, so that a long log is not in memory a second time."""
        packer = msgpack.Packer()
        with path.open("wb") as file:
            file.write(packer.pack_array_header(len(self.__struct_fields__)))
            file.write(encode(self.genesis) + packer.pack_array_header(len(self.blocks)))
            file.writelines(map(encode, self.blocks))
            file.write(packer.pack(self.state_hash))

    def replay(self) -> Audit:
        return replay(self.genesis, self.blocks, self.state_hash)


def read_recording(path: Path) -> Recording:
    try:
        with path.open("rb") as file:
            if path.stat().st_size > MAX_RECORDING_BYTES:
                raise NodeError(f"{path} is larger than the limit of {MAX_RECORDING_BYTES} bytes.")
            return _unpack(msgpack.Unpacker(file, max_array_len=MAX_LIST_ITEMS))
    except OSError as error:
        raise NodeError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, msgspec.ValidationError, msgpack.UnpackException) as error:
        cause = (
            "it is cut short"
            if isinstance(error, msgpack.OutOfData)
            else str(error) or "it is not msgpack"
        )
        raise NodeError(f"{path} is not a log that the simulator recorded: {cause}.") from None


def _unpack(stream: msgpack.Unpacker) -> Recording:
    def take(hint: type[T]) -> T:
        return msgspec.convert(stream.unpack(), hint, builtin_types=(bytes,))

    if stream.read_array_header() != len(Recording.__struct_fields__):
        raise ValueError("it is not a genesis, blocks and a hash")
    genesis = take(Genesis)
    blocks = tuple(take(Block) for _ in range(stream.read_array_header()))
    recording = Recording(genesis, blocks, take(Hash))
    if stream.read_bytes(1):
        raise ValueError("other bytes follow its end")
    return recording
