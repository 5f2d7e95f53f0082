import json
import stat
from contextlib import closing
from zipfile import ZipFile

import msgspec
import pytest

from jurat_devnet.world import address_of
from jurat_node.home import Home
from jurat_node.home.config import Config, HistoryConfig
from jurat_node.home.private_trust import PrivateVotes
from jurat_node.home.signing import is_signing_paused, resume_signing
from jurat_node.log.replica import Replica
from jurat_node.operating.backups.making import back_up
from jurat_node.operating.backups.restoring import restore
from jurat_node.operating.doctor.connections import check_engine, check_ports
from jurat_node.operating.doctor.patient import Concern, Patient
from jurat_node.operating.snapshot_start import start_from_snapshot
from jurat_node.service.pruning import check_log_suits_engine
from jurat_node.system.errors import NodeError
from jurat_node.system.files import write_private
from jurat_protocol.trust.graph import Stance
from jurat_protocol.values import encode
from jurat_storage.database import ROWS
from jurat_storage.evidence import EvidenceDatabase
from jurat_storage.store import Store
from tests.node.chain import GENESIS, SEEDS

ALICE, BOB = address_of("alice"), address_of("bob")


@pytest.fixture
def home(tmp_path, chain):
    """Of a CometBFT validator."""
    home = Home(tmp_path / "home")
    write_private(home.path / "validator_key", SEEDS[0].hex().encode())
    home.initialise(GENESIS, Config())
    write_private(home.keys / "alice.json", b"{}")
    PrivateVotes(home, ALICE).set(BOB, Stance.DISTRUST)
    with closing(Store(home.log, GENESIS)) as store:
        Replica(store, GENESIS, home.conflict).follow_all([chain.grow(), chain.grow()])
    with closing(EvidenceDatabase(home.evidence)) as evidence:
        evidence.write_blocks(bytes(8), {b"cid": b"block"})
    return home


@pytest.fixture
def backup(home, tmp_path):
    back_up(home, tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def read_all(home):
    with closing(Store(home.log, GENESIS)) as store:
        return dict(store.database.scan(b"", b"\xff"))


def test_a_restored_home_has_the_log_the_evidence_and_private_keys(home, backup, tmp_path):
    new = Home(tmp_path / "new")
    assert restore(backup, new) == (2, True)
    assert read_all(new) == read_all(home)
    assert PrivateVotes(new, ALICE).read() == {BOB: Stance.DISTRUST}
    assert new.get_validator_key() == SEEDS[0] and new.get_token() != home.get_token()
    for path in (backup, new.path, new.keys / "alice.json", new.path / "validator_key"):
        assert stat.S_IMODE(path.stat().st_mode) & 0o077 == 0
    with closing(EvidenceDatabase(new.evidence)) as evidence:
        assert evidence.read_block(b"cid") == b"block"


def test_the_doctor_examines_a_paused_validator_as_a_follower(backup, tmp_path):
    restore(backup, new := Home(tmp_path / "new"))
    patient = Patient(new, GENESIS, Config())
    with pytest.raises(Concern, match="jurat signing resume"):
        check_engine(patient)
    assert "cometbft" not in check_ports(patient)


def test_a_restored_validator_signs_nothing_that_it_may_have_signed(backup, tmp_path, monkeypatch):
    restore(backup, new := Home(tmp_path / "new"))
    with pytest.raises(NodeError, match="nowhere to get its blocks"):
        resume_signing(new, height=2)
    assert is_signing_paused(new) and new.log.exists()
    monkeypatch.setenv("JURAT_COMETBFT_PEERS", "0" * 40 + "@127.0.0.1:1")
    resume_signing(new, height=2)
    last_vote = json.loads((new.engine / "data" / "priv_validator_state.json").read_text())
    assert (last_vote["height"], is_signing_paused(new), new.log.exists()) == ("5", False, False)


def test_nothing_is_overwritten(home, backup):
    with pytest.raises(NodeError, match="exists already"):
        back_up(home, backup)
    with pytest.raises(NodeError, match="outside the home"):
        back_up(home, home.path / "backup.zip")
    with pytest.raises(NodeError, match="holds other files"):
        restore(backup, home)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("home/../../escaped", b"", "which no backup does"),
        ("home/engine/last-signed-height", b"0", "which no backup does"),
        ("home/genesis.json", b"{", "not JSON"),
        ("log/9", encode([(ROWS + b"balance/x", b"\x01")]), "state was altered"),
        ("log/9", msgspec.msgpack.encode(7), "Expected `array`"),
        ("format", b"jurat-backup-2\n", "no backup that this version"),
    ],
)
def test_an_altered_backup_leaves_nothing(backup, tmp_path, name, content, cause):
    with ZipFile(backup) as archive:
        members = {each: archive.read(each) for each in archive.namelist()} | {name: content}
    with ZipFile(backup, "w") as archive:
        for each, data in members.items():
            archive.writestr(each, data)
    with pytest.raises(NodeError, match=cause):
        restore(backup, Home(tmp_path / "new"))
    assert {each.name for each in tmp_path.iterdir()} == {"home", "backup.zip"}


def test_a_truncated_backup_is_refused(backup, tmp_path):
    backup.write_bytes(backup.read_bytes()[:-30])
    with pytest.raises(NodeError, match="Cannot restore"):
        restore(backup, Home(tmp_path / "new"))


def test_a_cometbft_validator_does_not_start_from_a_snapshot(home):
    with pytest.raises(NodeError, match="cannot start from a snapshot"):
        start_from_snapshot(home, Config(), print)


def test_a_signer_keeps_receipts_for_as_long_as_a_record_lives(home, replica):
    def check(keep):
        check_log_suits_engine(home, genesis, Config(history=HistoryConfig(keep)), replica.store)

    replace = msgspec.structs.replace
    genesis = replace(GENESIS, params=replace(GENESIS.params, devnet_timekeeper=None))
    with pytest.raises(NodeError, match="keeps 7d or more"):
        check("6d")
    check("7d")
    replica.store.base_height = 1
    with pytest.raises(NodeError, match="no blocks to go with it"):
        check("7d")
    (home.engine / "data/blockstore.db").mkdir(parents=True)
    check("7d")
