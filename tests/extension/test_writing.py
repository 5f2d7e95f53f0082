"""`jurat extension`."""

import json

from typer.testing import CliRunner

from jurat_node.cli.main import build_app


def run(*arguments):
    return CliRunner().invoke(build_app("extension"), ["extension", *map(str, arguments)])


def test_it_replaces_its_own_copy(tmp_path):
    assert run(tmp_path).exit_code == 0
    report = json.loads(run(tmp_path, "--gateway", "https://Court.example/", "--json").stdout)
    assert report == {"directory": str(tmp_path.resolve()), "gateway": "https://court.example"}
    assert 'FIRST_GATEWAY = "https://court.example"' in (tmp_path / "tables.js").read_text()


def test_it_writes_over_nothing_else(tmp_path):
    (theirs := tmp_path / "manifest.json").write_text("{}")
    for target in (tmp_path, theirs):
        result = run(target)
        assert (result.exit_code, "holds something else" in result.output) == (1, True)
    assert (list(tmp_path.iterdir()), theirs.read_text()) == ([theirs], "{}")


def test_a_gateway_needs_https(tmp_path):
    result = run(tmp_path / "new", "--gateway", "http://court.example")
    assert (result.exit_code, "https://court.example" in result.output) == (2, True)
    assert not (tmp_path / "new").exists()
