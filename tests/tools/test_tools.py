"""Finding and installing tools, with a script in the place of Go."""

import json
import subprocess
import sys

import pytest

from jurat_node.system.tools.binaries import (
    ALL_TOOLS,
    TOOLS,
    ToolError,
    ToolMissing,
    find_binary,
    tools_directory,
)
from jurat_node.system.tools.install import MODULES_DIRECTORY, BuildFailed, install

WRITE_OUTPUT = 'while [ "$1" != -o ]; do shift; done; echo built > "$2"; /bin/chmod +x "$2"'


@pytest.fixture(autouse=True)
def bare_machine(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("JURAT_TOOLS_DIR", str(tmp_path / "cache"))
    for tool in ALL_TOOLS.values():
        monkeypatch.delenv(tool.variable, raising=False)


def write_program(path, script=""):
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path


def test_a_missing_tool_or_toolchain_says_what_to_run():
    with pytest.raises(ToolMissing, match="Run `jurat tools install`"):
        find_binary("cometbft")
    with pytest.raises(ToolMissing, match=r"needs Go 1\.\d+.*`jurat tools install`"):
        install("ipfs", print)


def test_a_tool_is_built_once(tmp_path):
    go, said = write_program(tmp_path / "go", WRITE_OUTPUT), []
    built = install("ipfs", said.append)
    go.unlink()
    assert install("ipfs", said.append) == find_binary("ipfs") == built
    assert said == ["Building Kubo v0.43.0, which takes a few minutes"]


def test_a_failed_build_installs_nothing(tmp_path):
    write_program(tmp_path / "go", f"{WRITE_OUTPUT}; echo checksum mismatch >&2; exit 1")
    with pytest.raises(BuildFailed, match="checksum mismatch"):
        install("cometbft", print)
    with pytest.raises(ToolMissing):
        find_binary("cometbft")


def test_an_operators_binary_comes_first_and_has_no_fall_back(tmp_path, monkeypatch):
    write_program(tmp_path / "go", WRITE_OUTPUT)
    install("ipfs", print)
    by_variable, by_name = write_program(tmp_path / "one"), write_program(tmp_path / "two")
    monkeypatch.setenv("JURAT_IPFS", str(by_variable))
    assert find_binary("ipfs") == by_variable
    assert find_binary("ipfs", "two") == by_name
    with pytest.raises(ToolMissing, match="three is named as the Kubo binary"):
        find_binary("ipfs", "three")


def test_the_cache_follows_xdg(tmp_path, monkeypatch):
    monkeypatch.delenv("JURAT_TOOLS_DIR")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert tools_directory() == tmp_path / "jurat/tools"


@pytest.mark.parametrize("name", TOOLS)
def test_the_module_pins_the_version_that_we_announce(name):
    tool = TOOLS[name]
    pin = f"{tool.go_package.partition('/cmd/')[0]} {tool.version}"
    assert pin in (MODULES_DIRECTORY / name / "go.mod").read_text()
    assert f"{pin} h1:" in (MODULES_DIRECTORY / name / "go.sum").read_text()


def test_a_user_with_no_home_gets_gos_caches_beside_the_tools(tmp_path, monkeypatch):
    write_program(tmp_path / "go", f'{WRITE_OUTPUT}; echo "$GOPATH $GOCACHE" > "$2"')
    monkeypatch.setenv("HOME", str(tmp_path / "absent"))
    monkeypatch.setenv("GOPATH", "/chosen")
    monkeypatch.delenv("GOCACHE", raising=False)
    assert install("ipfs", print).read_text() == f"/chosen {tmp_path}/cache/go/build\n"


def test_a_package_with_another_hash_installs_nothing(tmp_path):
    write_program(tmp_path / "npm", "echo other > anvil.tgz")
    with pytest.raises(ToolError, match="pinned hash"):
        install("anvil", print)
    with pytest.raises(ToolMissing):
        find_binary("anvil")


def test_the_other_tools_install_without_npm(tmp_path):
    write_program(tmp_path / "go", WRITE_OUTPUT)
    command = [sys.executable, "-m", "jurat_node", "tools", "install", "--json"]
    assert json.loads(subprocess.check_output(command)).keys() == {"cometbft", "ipfs"}
    alone = subprocess.run([*command, "anvil"], capture_output=True, text=True)
    assert alone.returncode and "needs npm" in alone.stdout + alone.stderr
