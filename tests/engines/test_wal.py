from types import SimpleNamespace

import pytest

from jurat_node.log.engines.cometbft.wal import trim_wal

NAMES = {"wal", "wal.997", "wal.998", "wal.999", "wal.1000", "wal.CORRUPTED"}


@pytest.mark.parametrize(
    ("height", "certified", "gone"),
    [(500, 499, {"wal.997", "wal.998"}), (501, 500, set()), (500, 20, set())],
)
def test_only_the_oldest_full_files_go_and_never_in_a_replay(tmp_path, height, certified, gone):
    (folder := tmp_path / "data/cs.wal").mkdir(parents=True)
    for name in NAMES:
        (folder / name).touch()
    head = SimpleNamespace(height=height)
    trim_wal(tmp_path, SimpleNamespace(head=head, certified_height=certified))
    assert {file.name for file in folder.iterdir()} == NAMES - gone
