"""Damage under a node that runs, and the way back from it."""

from jurat_node.home import Home
from jurat_protocol.claims.publishing import PublishClaim
from tests.functional.support import daemon, jurat, run_jurat


def test_a_running_sealer_is_not_backed_up_once_damaged_and_goes_on_after_a_repair(tmp_path):
    home, backup = tmp_path / "home", tmp_path / "backup.zip"
    jurat("init", "--home", home)
    with daemon(home) as client:
        claim = client.send(PublishClaim("Fictional.", 0))
    with daemon(home):
        with min(Home(home).log.glob("*.ldb")).open("r+b") as table:
            table.seek(-10, 2)  # In the footer's padding, which LevelDB never looks at.
            table.write(b"\1")
        damage = f"{table.name.rpartition('/')[2]} has a broken footer"
        assert damage in run_jurat("backup", backup, "--home", home, status=1).stderr
        assert damage in jurat("audit", "--home", home, status=1)["problem"]
        assert "Another Jurat process" in run_jurat("repair", "--home", home, status=1).stderr
    assert not backup.exists()
    assert damage in run_jurat("run", "--home", home, status=1).stderr
    assert "replayed" in run_jurat("repair", "--home", home).stdout
    with daemon(home) as client:
        assert client.send(PublishClaim("Also fictional.", 0)).height > claim.height
