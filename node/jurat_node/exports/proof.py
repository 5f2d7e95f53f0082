"""A verdict that anyone can check with the genesis file alone.

statement --hash--> verdict event --Merkle path--> head --hash--> next header <--sign-- validators
"""

from collections.abc import Sequence
from typing import Annotated, TypeVar

import msgspec

from jurat_node.formats.forms import InvalidValue, from_json, to_json
from jurat_protocol.chain import merkle
from jurat_protocol.chain.block import Certificate
from jurat_protocol.chain.verify import ForgedBlock
from jurat_protocol.claims.announcement import VerdictReached
from jurat_protocol.claims.model import Statement, Verdict, hash_statement
from jurat_protocol.claims.quotations import Quotation
from jurat_protocol.errors import Refusal
from jurat_protocol.events import Cause, Emitted, encode_event
from jurat_protocol.genesis import Genesis, compute_network_id, get_chain_id, get_validators
from jurat_protocol.governance.handovers import Handover, verify_from_genesis
from jurat_protocol.transition import Head
from jurat_protocol.values import Count, Evidence, Hash, Id, Timestamp, encode

T = TypeVar("T")

FORMAT = "jurat-proof-1"
MAX_PROOF_BYTES = 2 * 1024 * 1024


class BadProof(Refusal):
    """The proof is malformed, has been altered, or belongs to another network."""


class Proof(msgspec.Struct, frozen=True):
    """Save it as JSON. `jurat proof verify` checks it with no node."""

    format: str
    statement: Statement
    verdict: VerdictReached
    cause: Cause
    path: Annotated[tuple[Hash, ...], msgspec.Meta(max_length=32)]
    sides: Count
    """Bit n is set if hash n of the path stands on the left."""
    head: bytes
    """Of the verdict's block. Like the certificate it is msgpack: JSON would round its time."""
    certificate: bytes
    """Of the next block, whose header holds the hash of that head."""
    handovers: bytes
    """What leads from the validators of genesis to those who signed that certificate."""


class Proved(msgspec.Struct, frozen=True):
    """What held at `height`. A proof cannot show that nothing has happened since."""

    claim: Id
    text: str
    url: str
    evidence: Evidence
    verdict: Verdict
    is_final: bool
    jury: VerdictReached
    height: Count
    time: Timestamp
    network: Hash
    signers: Count
    validators: Count
    quotation: Quotation | None = None
    """In a check. The text is then the speaker's, and appears at `url` or in `evidence`."""


def make_proof(
    statement: Statement,
    verdict: VerdictReached,
    cause: Cause,
    leaves: Sequence[bytes],
    head: Head,
    certificate: Certificate,
    handovers: Sequence[Handover] = (),
) -> Proof:
    index = leaves.index(encode_event(Emitted(cause, verdict)))
    path, sides = merkle.audit_path(leaves, index), _compute_sides(index, len(leaves))
    encoded = map(encode, (head, certificate, handovers))
    return Proof(FORMAT, statement, verdict, cause, path, sides, *encoded)


def verify_proof(text: str, genesis: Genesis) -> Proved:
    proof = _read(text)
    head, certificate = _decode(proof.head, Head), _decode(proof.certificate, Certificate)
    if head.network != compute_network_id(genesis):
        raise BadProof("The proof is of another network than this genesis file's.")
    handovers = _decode(proof.handovers, tuple[Handover, ...])
    try:
        chain_id, founders = get_chain_id(head.network), get_validators(genesis)
        validators = verify_from_genesis(certificate, chain_id, founders, handovers)
    except ForgedBlock as error:
        raise BadProof(f"The validators did not certify the proof's block. {error}") from None
    _check_links(proof, head, certificate)
    statement, reached = proof.statement, proof.verdict
    return Proved(
        claim=reached.claim,
        text=statement.text,
        url=statement.url,
        evidence=statement.evidence,
        verdict=reached.standing,
        is_final=reached.is_final,
        jury=reached,
        height=head.height,
        time=head.time,
        network=head.network,
        signers=len(certificate.commit.votes),
        validators=len(validators),
        quotation=statement.quotation,
    )


def _check_links(proof: Proof, head: Head, certificate: Certificate) -> None:
    if certificate.header.app_hash != head.state_hash:
        raise BadProof("The proof's head is not the one that the validators certified.")
    leaf = encode_event(Emitted(proof.cause, proof.verdict))
    if not merkle.is_included(
        leaf, proof.sides, 2 ** len(proof.path), proof.path, head.events_root
    ):
        raise BadProof(f"The verdict is not among the events of block {head.height}.")
    if hash_statement(proof.statement) != proof.verdict.statement:
        raise BadProof("The claim in the proof is not the one that the jury judged.")


def _compute_sides(index: int, leaf_count: int) -> int:
    """The index that the leaf would have in a full tree. The root does not fix the real one."""
    nodes = ((level, index >> level) for level in range(leaf_count.bit_length()))
    turns = [node % 2 for level, node in nodes if (node ^ 1) << level < leaf_count]
    return sum(turn << step for step, turn in enumerate(turns))


def _read(text: str) -> Proof:
    try:
        document = msgspec.json.decode(text)
    except (msgspec.DecodeError, RecursionError) as error:
        raise BadProof(f"This is not a proof: {error}.") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise BadProof(f"This is not a proof in the format {FORMAT}.")
    try:
        proof = from_json(document, Proof)
    except InvalidValue as refusal:
        raise BadProof(f"The proof is malformed. {refusal}") from None
    if to_json(proof) != document:
        raise BadProof("The proof has been altered: a value is not spelt as a node writes it.")
    return proof


def _decode(encoded: bytes, hint: type[T]) -> T:
    try:
        if encode(value := msgspec.msgpack.decode(encoded, type=hint)) == encoded:
            return value
    except (msgspec.DecodeError, UnicodeDecodeError):
        pass
    raise BadProof("The proof's head, certificate or handovers are malformed.")
