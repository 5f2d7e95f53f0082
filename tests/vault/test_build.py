"""The contracts' build, and what Slither makes of them."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from jurat_node.system.tools.binaries import ToolMissing
from jurat_node.vault.contracts import CONTRACTS, PINS, REFUSALS, VAULT_ABI, build
from tests.programs import require_program

SLITHER = Path(__file__).resolve().parents[2] / ".tools/slither/bin/slither"


def test_a_fresh_build_gives_the_committed_hashes_and_interface(tmp_path, monkeypatch):
    require_program("npm")
    monkeypatch.setenv("JURAT_TOOLS_DIR", str(tmp_path))
    assert build.describe_vault() == PINS.read_text(), f"Run `python -m {build.__name__}`."

    monkeypatch.setenv("PATH", "")
    assert build.load_vault().abi == VAULT_ABI
    monkeypatch.setattr(build, "CODE_HASH", bytes(32))
    with pytest.raises(build.BuildError, match="did not compile to the hashes"):
        build.load_vault()


def test_a_machine_without_node_is_told_so(tmp_path, monkeypatch):
    monkeypatch.setenv("JURAT_TOOLS_DIR", str(tmp_path))
    monkeypatch.setenv("PATH", "")
    with pytest.raises(ToolMissing, match="npm is not on PATH"):
        build.load_vault()
    assert not list(tmp_path.iterdir())


def test_each_of_our_errors_has_a_sentence():
    names = {entry["name"] for entry in VAULT_ABI if entry["type"] == "error"}
    libraries = ("ECDSA", "Reentrancy", "SafeERC20")
    assert {name for name in names if not name.startswith(libraries)} == REFUSALS.keys()


def test_slither_finds_nothing_of_medium_weight_or_more(tmp_path):
    require_program("npm")
    if not SLITHER.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("`make test` installs Slither")
    solc = build.install_solc()
    request = build.make_request(CONTRACTS)
    request["settings"]["outputSelection"] = {"*": {"*": ["*"], "": ["ast"]}}
    for name, source in request["sources"].items():
        (tmp_path / name).write_text(source["content"])
    (tmp_path / "@openzeppelin").symlink_to(solc.parent / "node_modules/@openzeppelin")
    (tmp_path / "request.json").write_text(json.dumps(request))
    command = [SLITHER, "request.json", "--compile-force-framework=solc-json", f"--solc={solc}"]
    command += ["--filter-paths=openzeppelin", "--show-ignored-findings", "--json=-"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    report = json.loads(done.stdout or "{}")
    assert report.get("success"), done.stdout + done.stderr
    findings = report["results"]["detectors"]
    # It always remarks on the use of the block's time, which shows that it read the vault.
    assert any(
        each["check"] == "timestamp" and "Vault." in each["description"] for each in findings
    )
    assert [each["description"] for each in findings if each["impact"] in ("High", "Medium")] == []
