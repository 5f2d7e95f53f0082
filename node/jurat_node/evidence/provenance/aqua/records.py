"""A whole record: whether its revisions hold together, and what they say of a file."""

import hashlib
import json
from collections.abc import Callable, Iterator
from typing import IO, Any

from blake3 import blake3

from jurat_node.evidence.provenance.aqua import version_3, version_4
from jurat_node.evidence.provenance.aqua.revisions import Fields, FileHash, Flaw, Revision, show
from jurat_node.evidence.provenance.report import AQUA_MEANINGS, AquaRecord, AquaResult, AquaSigner
from jurat_node.system.errors import NodeError
from jurat_protocol.identity.dids import read_did_pkh
from jurat_protocol.values import show_address

MAX_RECORD_BYTES = 16 * 1024 * 1024
MAX_REVISIONS = 1000
MAX_NOTES = 20

_VERSIONS: dict[str, tuple[int, Callable[[str, Fields], Revision]]] = {
    version_3.SCHEMA: (3, version_3.read_revision),
    version_4.SCHEMA: (4, version_4.read_revision),
}
# What a field that is missing, or is of the wrong type or form, comes to.
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError)

Chain = dict[str, Revision]


class UnreadableRecord(NodeError):
    """It is no Aqua record of a version that can be checked, or is beyond the limits."""


def is_record(content: bytes) -> bool:
    """At a glance, and in any encoding in which JSON is saved."""
    text = content[:MAX_RECORD_BYTES].decode(json.detect_encoding(content[:4]), "replace")
    return text.lstrip().startswith("{") and '"revisions"' in text and '"revision_type"' in text


def check_record(content: bytes, file: IO[bytes] | None = None) -> AquaRecord:
    """A file is matched by its hash. The names in `file_index` are not hashed, and not read."""
    revisions = _parse(content)
    version, read_revision = _find_version(revisions)
    chain, problems = _read_chain(revisions, read_revision)
    if problems:
        return _make(AquaResult.TAMPERED, version, revisions, problems=tuple(problems[:MAX_NOTES]))
    recorded = {key: each.file for key, each in chain.items() if each.file}
    if file is None:
        result, ours = AquaResult.ALONE, set(recorded)
    else:
        hashes = {_hash(file, name) for name in {each.algorithm for each in recorded.values()}}
        ours = {key for key, each in recorded.items() if each in hashes}
        result = _judge(chain, ours, set(recorded))
    unchecked = dict.fromkeys(each.unchecked for each in chain.values() if each.unchecked)
    return _make(
        result,
        version,
        revisions,
        signers=_list_signers(chain, ours),
        witnesses=tuple(each.witness for each in chain.values() if each.witness),
        unchecked=tuple(unchecked)[:MAX_NOTES],
    )


def _make(result: AquaResult, version: int, revisions: Fields, **found: Any) -> AquaRecord:
    return AquaRecord(result, AQUA_MEANINGS[result], version, len(revisions), **found)


def _parse(content: bytes) -> dict[str, Fields]:
    if len(content) > MAX_RECORD_BYTES:
        raise UnreadableRecord(f"An Aqua record has at most {MAX_RECORD_BYTES:,} bytes.")
    try:
        revisions = json.loads(content, object_pairs_hook=_refuse_repeats).get("revisions")
    except (ValueError, RecursionError) as error:
        raise UnreadableRecord(f"The Aqua record is not valid JSON: {show(error)}.") from None
    if not isinstance(revisions, dict) or not 0 < len(revisions) <= MAX_REVISIONS:
        raise UnreadableRecord(f"An Aqua record has from 1 to {MAX_REVISIONS:,} `revisions`.")
    return revisions


def _refuse_repeats(pairs: list[tuple[str, Any]]) -> Fields:
    """A person might read the first, while the last is checked."""
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError("an object has a name twice")
    return fields


def _find_version(revisions: Fields) -> tuple[int, Callable[[str, Fields], Revision]]:
    for fields in revisions.values():
        named = isinstance(fields, dict) and str(fields.get("version")).partition(" |")[0]
        if named in _VERSIONS:
            return _VERSIONS[named]
    raise UnreadableRecord("The Aqua record names neither version 3 nor version 4.")


def _read_chain(
    revisions: dict[str, Fields], read_revision: Callable[[str, Fields], Revision]
) -> tuple[Chain, list[str]]:
    chain, problems = {}, []
    for key, fields in revisions.items():
        try:
            revision = chain[key] = read_revision(key, fields)
            if (revision.previous or revision.signer) and revision.previous not in revisions:
                raise Flaw("follows a revision that the record lacks")
        except Flaw as flaw:
            problems.append(f"Revision {show(key[:18])} {flaw}.")
        except _MALFORMED:
            problems.append(f"Revision {show(key[:18])} is malformed.")
    return chain, problems


def _hash(file: IO[bytes], algorithm: str) -> FileHash:
    hasher = blake3() if algorithm == "blake3" else hashlib.new(algorithm)
    file.seek(0)
    while chunk := file.read(2**20):
        hasher.update(chunk)
    return FileHash(algorithm, hasher.hexdigest())


def _judge(chain: Chain, ours: set[str], recorded: set[str]) -> AquaResult:
    if not ours:
        return AquaResult.OTHER_FILE
    followed = {earlier for key in recorded - ours for earlier in _walk_back(chain, key)}
    return AquaResult.SUPERSEDED if ours <= followed else AquaResult.VALID


def _list_signers(chain: Chain, files: set[str]) -> tuple[AquaSigner, ...]:
    """A signature reaches back from the revision that it signs, and not to what is added later."""
    covers: dict[str, bool] = {}
    for each in chain.values():
        if each.signer and not covers.get(each.signer):
            covers[each.signer] = not files.isdisjoint(_walk_back(chain, each.previous))
    return tuple(
        AquaSigner(did, show_address(address) if (address := read_did_pkh(did)) else "", covered)
        for did, covered in covers.items()
    )


def _walk_back(chain: Chain, key: str) -> Iterator[str]:
    """It ends, since each revision's hash covers that of the one before."""
    while key:
        yield key
        key = chain[key].previous
