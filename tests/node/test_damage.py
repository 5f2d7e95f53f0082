"""Damaged databases: whatever only looks names the damage and changes nothing; `repair` mends."""

import random
import shutil
from contextlib import closing, contextmanager
from types import SimpleNamespace
from zipfile import ZipFile

import msgspec
import pytest
from typer.testing import CliRunner

from jurat_node.cli.main import build_app
from jurat_node.formats.spellings import IN_FULL
from jurat_node.home import Home
from jurat_node.home.config import Config
from jurat_node.home.launch import check_can_start
from jurat_node.log.replica import Replica
from jurat_node.operating.audit import audit_home
from jurat_node.operating.backups.making import back_up
from jurat_node.operating.backups.restoring import restore
from jurat_node.operating.doctor.examination import examine
from jurat_node.rpc.dispatch import answer
from jurat_node.rpc.methods.log import block_list
from jurat_node.system.errors import NodeError
from jurat_storage.database import (
    CERTIFICATES,
    EVENTS,
    HEADS,
    RECEIPTS,
    RECORDS,
    SUBJECTS,
    Database,
    StorageError,
)
from jurat_storage.evidence import EvidenceDatabase
from jurat_storage.intake import read_progress
from jurat_storage.pruning import prune_some
from jurat_storage.store import Store
from tests.node.chain import GENESIS, Chain

BLOCKS = {b"cid%d" % n: random.Random(n).randbytes(5_000) for n in range(6)}
HEIGHT = 24
FOOTER_BYTES = 48


@pytest.fixture(scope="module")
def sound_home(tmp_path_factory):
    """A follower's. Each opening turns the journal before it into a table."""
    home, chain = Home(tmp_path_factory.mktemp("sound")), Chain()
    home.initialise(GENESIS, Config())
    for part in range(3):
        with closing(Store(home.log, GENESIS)) as store:
            for _ in range(HEIGHT // 3):
                Replica(store, GENESIS, home.conflict).follow(chain.grow())
        with closing(EvidenceDatabase(home.evidence)) as evidence:
            evidence.write_blocks(bytes(8), dict(list(BLOCKS.items())[part::3]))
    return home


@pytest.fixture
def home(sound_home, tmp_path):
    return Home(shutil.copytree(sound_home.path, tmp_path / "home"))


def read_files(directory):
    return {
        path.relative_to(directory): path.read_bytes()
        for path in directory.rglob("*")
        if path.is_file()
    }


def read_entries(home):
    with closing(Store(home.log, GENESIS)) as store:
        return dict(store.database.scan(b"", b"\xff"))


@contextmanager
def unchanged(directory):
    before = read_files(directory)
    yield
    assert read_files(directory) == before


def flip(path, at, bit=0):
    content = bytearray(path.read_bytes())
    content[at] ^= 1 << bit
    path.write_bytes(content)


def jurat(home, command, *arguments, status):
    line = [command, *map(str, arguments), "--home", str(home.path), "--json"]
    done = CliRunner().invoke(build_app(command), line, catch_exceptions=False)
    assert done.exit_code == status, done.output
    return msgspec.json.decode(done.stdout)


def assert_is_named_and_refused(home, path):
    """By the doctor, the audit and the backup, with the remedy, and with no file changed."""
    with unchanged(home.path.parent):
        failed = [each.message for each in examine(home) if each.result == "failed"]
        with pytest.raises(StorageError) as refused:
            back_up(home, home.path.parent / "backup.zip")
        for message in ("".join(failed), audit_home(home).problem, str(refused.value)):
            assert f"{path.parent} is damaged: {path.name}" in message
            assert "jurat repair" in message


@pytest.mark.slow
def test_200_flipped_bits_are_each_named_and_refused(home):
    """Half fall anywhere. The rest are in the filters, indexes and footers that no scan reads."""
    tables, chance = sorted(home.path.glob("data/*/*.ldb")), random.Random(13)
    assert {table.parent for table in tables} == {home.log, home.evidence}
    for reach in 100 * [None] + 50 * [600] + 50 * [FOOTER_BYTES]:
        table = chance.choice(tables)
        place = -1 - chance.randrange(reach or table.stat().st_size), chance.randrange(8)
        flip(table, *place)
        assert_is_named_and_refused(home, table)
        flip(table, *place)


def test_every_bit_of_a_footer_and_of_a_journals_first_header_counts(home):
    table, journal = min(home.log.glob("*.ldb")), max(home.log.glob("*.log"))
    for path, places in ((table, range(-FOOTER_BYTES, 0)), (journal, range(7))):
        for place in ((at, bit) for at in places for bit in range(8)):
            flip(path, *place)
            assert path.name in audit_home(home).problem
            flip(path, *place)


HARMS = {
    "no CURRENT": ("CURRENT", lambda path: path.unlink()),
    "empty CURRENT": ("CURRENT", lambda path: path.write_bytes(b"")),
    "no manifest": ("MANIFEST-*", lambda path: path.unlink()),
    "flipped manifest": ("MANIFEST-*", lambda path: flip(path, 20)),
    "no table": ("*.ldb", lambda path: path.unlink()),
    "short table": ("*.ldb", lambda path: path.write_bytes(path.read_bytes()[:-1])),
    "no journal": ("*.log", lambda path: path.unlink()),
    "flipped journal": ("*.log", lambda path: flip(path, 20)),
}


@pytest.mark.parametrize("harm", HARMS)
@pytest.mark.parametrize(("name", "opener"), [("log", Database), ("evidence", EvidenceDatabase)])
def test_nothing_opens_or_starts_anew_over_damaged_files(home, name, opener, harm):
    pattern, do_harm = HARMS[harm]
    do_harm(path := max((home.path / "data" / name).glob(pattern)))
    assert_is_named_and_refused(home, path)
    with unchanged(home.path), pytest.raises(StorageError, match=path.name):
        opener(path.parent)


def test_looking_at_a_sound_home_changes_no_file(home, tmp_path):
    with unchanged(home.path):
        assert jurat(home, "doctor", status=0)["ok"]
        assert jurat(home, "audit", status=0)["height"] == HEIGHT
        assert jurat(home, "backup", tmp_path / "backup.zip", status=0)["height"] == HEIGHT
        assert read_progress(home.log) is None


def test_looking_at_a_home_that_never_ran_makes_no_database(home):
    shutil.rmtree(home.path / "data")
    assert jurat(home, "audit", status=0)["height"] == 0
    assert jurat(home, "doctor", status=0)["ok"]
    assert not (home.path / "data").exists()


def test_what_a_crash_leaves_is_no_damage(home):
    journal = max(home.log.glob("*.log"))
    journal.write_bytes(journal.read_bytes()[:-10])
    (home.log / "000099.ldb").write_bytes(b"half a table")
    with max(home.evidence.glob("*.log")).open("ab") as grown:
        grown.write(bytes(40_000))
    with unchanged(home.path):
        assert jurat(home, "audit", status=0)["height"] == HEIGHT - 1


def test_the_node_does_not_start_on_a_damaged_log(home):
    flip(table := min(home.log.glob("*.ldb")), 100)
    with pytest.raises(StorageError, match=table.name):
        check_can_start(home, GENESIS, Config())


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("at", [100, 7_000, 14_000])
def test_a_read_never_gives_or_skips_a_damaged_entry(tmp_path, at, reverse):
    entries = dict(list(BLOCKS.items())[:3])
    with closing(Database(tmp_path)) as database:
        database.write([*entries.items(), (b"m/format", None)])
        database.compact(b"", b"\xff")
        flip(max(tmp_path.glob("*.ldb")), at)
        with pytest.raises(StorageError, match="is damaged"):
            list(database.scan(b"", b"\xff", reverse))
        with pytest.raises(StorageError, match="is damaged"):
            list(map(database.get, entries))


async def test_a_call_that_meets_damage_names_it_with_no_traceback(home, caplog):
    request = {"jsonrpc": "2.0", "id": 1, "method": block_list.name, "params": {"first": 1}}
    with closing(Store(home.log, GENESIS)) as store:
        node = SimpleNamespace(replica=Replica(store, GENESIS, home.conflict), names=IN_FULL)
        flip(min(home.log.glob("*.ldb")), 100)
        response = await answer(node, msgspec.json.encode(request), has_token=False)
    assert "is damaged" in response["error"]["message"]
    assert "jurat repair" in caplog.text and "Traceback" not in caplog.text


def back_up_with_a_flip(home, backup, space):
    """As a backup that verified no checksum would have been."""
    back_up(home, backup)
    with ZipFile(backup) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    pairs = msgspec.msgpack.decode(members["log/0"])
    pair = [each for each in pairs if each[0].startswith(space)][5]
    value = bytearray(pair[1])
    value[max(len(value) - 10, 1)] ^= 1
    pair[1] = bytes(value)
    with ZipFile(backup, "w") as archive:
        for name, content in (members | {"log/0": msgspec.msgpack.encode(pairs)}).items():
            archive.writestr(name, content)


def test_a_restore_lists_events_anew(home, tmp_path):
    back_up_with_a_flip(home, backup := tmp_path / "backup.zip", SUBJECTS)
    restore(backup, new := Home(tmp_path / "new"))
    assert read_entries(new) == read_entries(home)


@pytest.mark.parametrize("space", [CERTIFICATES, RECORDS, HEADS, EVENTS, RECEIPTS])
def test_a_backup_that_was_made_from_a_damaged_log_is_not_restored(home, tmp_path, space):
    back_up_with_a_flip(home, backup := tmp_path / "backup.zip", space)
    with pytest.raises(NodeError, match=r"Cannot restore .* damaged"):
        restore(backup, Home(tmp_path / "new"))
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("pattern", "do_harm"),
    [
        HARMS["no CURRENT"],
        HARMS["empty CURRENT"],
        HARMS["no manifest"],
        ("*.ldb", lambda path: flip(path, -20)),
    ],
)
def test_a_repair_loses_nothing_that_is_still_there(home, sound_home, tmp_path, pattern, do_harm):
    expected = read_entries(Home(shutil.copytree(sound_home.path, tmp_path / "sound")))
    for directory in (home.log, home.evidence):
        do_harm(max(directory.glob(pattern)))
    damaged = [read_files(home.log), read_files(home.evidence)]
    repairs = jurat(home, "repair", status=0)["repairs"]
    assert [read_files(tmp_path / each["kept"]) for each in repairs] == damaged
    assert jurat(home, "repair", status=0) == {"repairs": []}
    assert read_entries(home) == expected
    with closing(EvidenceDatabase(home.evidence)) as evidence:
        assert {cid: evidence.read_block(cid) for cid in BLOCKS} == BLOCKS


def test_a_repair_keeps_the_blocks_before_a_damaged_one_and_the_sound_evidence(home):
    flip(max(home.log.glob("*.ldb")), 100)
    flip(max(home.evidence.glob("*.ldb")), 100)
    log, _ = jurat(home, "repair", status=0)["repairs"]
    assert f"Blocks 1 to {HEIGHT // 3} " in log["outcome"]
    assert jurat(home, "audit", status=0)["height"] == HEIGHT // 3
    with closing(EvidenceDatabase(home.evidence)) as evidence:
        assert [cid for cid in BLOCKS if evidence.read_block(cid) != BLOCKS[cid]] == [b"cid1"]


def test_a_pruned_log_is_restored_whole(home, tmp_path):
    with closing(Store(home.log, GENESIS)) as store:
        assert prune_some(store, before=store.tip.head.time, max_height=HEIGHT // 2)
    back_up(home, backup := tmp_path / "backup.zip")
    restore(backup, new := Home(tmp_path / "new"))
    assert read_entries(new) == read_entries(home)
