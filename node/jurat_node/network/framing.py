"""Length-prefixed frames, and multistream-select, which agrees on a protocol in such frames."""

from collections.abc import Container
from typing import Protocol

from libp2p.utils.varint import encode_varint_prefixed

from jurat_node.network.errors import PeerError, ProtocolRefused

MAX_PREFIX_BYTES = 4
MAX_PROTOCOL_NAME_BYTES = 1024
MAX_PROPOSALS = 16

_MULTISTREAM = b"/multistream/1.0.0\n"
_REFUSAL = b"na\n"


class Pipe(Protocol):
    async def read(self, size: int, /) -> bytes: ...
    async def write(self, data: bytes, /) -> None: ...


def frame(payload: bytes) -> bytes:
    return encode_varint_prefixed(payload)


async def read_frame(pipe: Pipe, limit_bytes: int) -> bytes:
    """Read one frame, and refuse an oversized one before reading any of its body."""
    size = 0
    for position in range(MAX_PREFIX_BYTES):
        (byte,) = await read_exactly(pipe, 1)
        size |= (byte & 0x7F) << (7 * position)
        if byte < 0x80 and size <= limit_bytes:
            return await read_exactly(pipe, size)
        if byte < 0x80:
            break
    raise PeerError(f"sent a frame above the limit of {limit_bytes} bytes")


async def read_exactly(pipe: Pipe, size: int) -> bytes:
    received = bytearray()
    while len(received) < size:
        part = await pipe.read(size - len(received))
        if not part:
            raise PeerError("closed the stream")
        received += part
    return bytes(received)


async def propose_protocol(pipe: Pipe, protocol: str) -> None:
    proposal = f"{protocol}\n".encode()
    await pipe.write(frame(_MULTISTREAM) + frame(proposal))
    await _expect_multistream(pipe)
    if await read_frame(pipe, MAX_PROTOCOL_NAME_BYTES) != proposal:
        raise ProtocolRefused(f"does not speak {protocol}")


async def accept_protocol(pipe: Pipe, spoken: Container[str]) -> str:
    await pipe.write(frame(_MULTISTREAM))
    await _expect_multistream(pipe)
    for _ in range(MAX_PROPOSALS):
        proposal = await read_frame(pipe, MAX_PROTOCOL_NAME_BYTES)
        protocol = proposal.decode(errors="replace").removesuffix("\n")
        if protocol in spoken:
            await pipe.write(frame(proposal))
            return protocol
        await pipe.write(frame(_REFUSAL))
    raise PeerError("proposed no protocol that we speak")


async def _expect_multistream(pipe: Pipe) -> None:
    if await read_frame(pipe, MAX_PROTOCOL_NAME_BYTES) != _MULTISTREAM:
        raise PeerError("does not speak multistream-select")
