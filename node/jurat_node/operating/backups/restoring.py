"""Making a new home from a backup, which may be damaged or may have been made to do harm."""

import shutil
import zlib
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

import msgspec

from jurat_node.home import Home
from jurat_node.home.archive import FORMAT, MAX_MEMBER_BYTES, is_kept_entry, is_kept_file
from jurat_node.home.move import is_signer, note_move
from jurat_node.home.signing import pause_signing
from jurat_node.log.replica import Replica
from jurat_node.operating.backups.history import check_history, is_listing, list_events_anew
from jurat_node.system.errors import NodeError
from jurat_node.system.files import move_durably, write_private
from jurat_protocol.chain.verify import ForgedBlock
from jurat_protocol.errors import Refusal
from jurat_protocol.genesis import Genesis, get_validators
from jurat_protocol.governance.handovers import verify_from_genesis
from jurat_storage.database import HEIGHT, Database, Pair, StorageError
from jurat_storage.evidence import EvidenceDatabase
from jurat_storage.runs import unpack_run
from jurat_storage.store import Store

_DAMAGE = (BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, msgspec.DecodeError)
_UNSOUND = (ForgedBlock, StorageError, Refusal)
_ENCRYPTED = 1


class Restored(NamedTuple):
    height: int
    is_signing_paused: bool


def restore(backup: Path, home: Home) -> Restored:
    """The home is built beside its place, and moves there only once it has been checked."""
    if home.path.exists() and any(home.path.iterdir()):
        raise NodeError(f"{home.path} holds other files. Name an empty or a new one with --home.")
    home.path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".jurat-restore-", dir=home.path.parent) as scratch:
        draft = Home(Path(scratch) / "home")
        draft.path.mkdir(mode=0o700)
        try:
            with ZipFile(backup) as archive:
                _unpack(archive, draft)
            restored = _check(draft)
        except (*_DAMAGE, *_UNSOUND, NodeError) as error:
            cause = str(error).replace(f"{draft.path}/", "").replace(str(draft.path), "It")
            raise NodeError(f"Cannot restore {backup}: {cause.rstrip('.')}.") from None
        move_durably(draft.path, home.path)
    return restored


def _unpack(archive: ZipFile, home: Home) -> None:
    members = archive.infolist()
    if not members or members[0].filename != "format" or _read(archive, members[0]) != FORMAT:
        raise NodeError("it is no backup that this version of Jurat reads")
    if (size_bytes := sum(each.file_size for each in members)) > shutil.disk_usage(home.path).free:
        raise NodeError(f"it unpacks to {size_bytes:,} bytes, which is more than the disk has free")
    with closing(Database(home.log)) as log, closing(EvidenceDatabase(home.evidence)) as evidence:
        writers: dict[str, Callable[[list[Pair]], None]] = {
            "log": lambda run: log.write(pair for pair in run if _is_restored(pair)),
            "evidence": evidence.write,
        }
        for member in members[1:]:
            part, _, name = member.filename.partition("/")
            if part in writers:
                writers[part](unpack_run(_read(archive, member)))
            elif part == "home" and is_kept_file(name):
                write_private(home.path / name, _read(archive, member))
            else:
                raise NodeError(f"it holds {member.filename[:80]!r}, which no backup does")
        log.require(HEIGHT)
        evidence.records()


def _is_restored(pair: Pair) -> bool:
    return is_kept_entry(pair[0]) and not is_listing(*pair)


def _read(archive: ZipFile, member: ZipInfo) -> bytes:
    is_plain = member.compress_type in (ZIP_STORED, ZIP_DEFLATED)
    if member.file_size > MAX_MEMBER_BYTES or member.flag_bits & _ENCRYPTED or not is_plain:
        raise NodeError(f"{member.filename[:80]!r} is too large, or packed as no backup is")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def _check(home: Home) -> Restored:
    genesis = home.read_genesis()
    home.get_node_key()
    config = home.read_config()
    with closing(Store(home.log, genesis)) as store:
        if not store.rows_match_their_hash():
            raise NodeError("its state was altered")
        replica = Replica(store, genesis, home.conflict)
        _check_last_certificate(replica, genesis)
        check_history(replica)
        list_events_anew(store)
        note_move(home, replica)
        if is_paused := is_signer(home, genesis, config):
            pause_signing(home)
        return Restored(store.tip.head.height, is_paused)


def _check_last_certificate(replica: Replica, genesis: Genesis) -> None:
    """The head itself is checked by the next block, as always."""
    if height := replica.certified_height:
        certificate, handovers = replica.certificate_at(height), replica.handovers_before(height)
        verify_from_genesis(certificate, replica.chain_id, get_validators(genesis), handovers)
