"""What a revision comes to in either version, and the parts from which both are checked."""

from collections.abc import Callable
from typing import Any, NamedTuple

from jurat_node.evidence.provenance.report import AquaWitness
from jurat_node.formats.text import excerpt, inert

Fields = dict[str, Any]


class Flaw(Exception):
    """The revision does not hold. The message follows its name."""


class FileHash(NamedTuple):
    algorithm: str
    digits: str


class Revision(NamedTuple):
    """One whose hash holds, as does its signature if it has a `signer`."""

    previous: str
    file: FileHash | None = None
    signer: str = ""
    """A DID. It signed `previous`."""
    witness: AquaWitness | None = None
    unchecked: str = ""
    """What else it holds, in words."""


def compute_root(leaves: list[bytes], join: Callable[[bytes], bytes]) -> bytes:
    """Of a Merkle tree in which a node with no partner moves up unchanged."""
    while len(leaves) > 1:
        pairs = (leaves[at : at + 2] for at in range(0, len(leaves), 2))
        leaves = [join(b"".join(pair)) if pair[1:] else pair[0] for pair in pairs]
    return leaves[0]


def read_hex(text: str) -> bytes:
    return bytes.fromhex(text.removeprefix("0x"))


def show(value: object) -> str:
    return inert(excerpt(str(value), 200))


def claim_witness(network: object, reference: object) -> AquaWitness:
    return AquaWitness(show(network), show(reference), "claimed, not checked")
