"""Compiles Solidity with the pinned solc and OpenZeppelin, to the same bytes on any machine."""

import json
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

from jurat_node.system.tools.binaries import ToolError, tools_directory
from jurat_node.system.tools.running import run_program
from jurat_node.vault.contracts import CODE_HASH, CONTRACTS, PINS, is_vault_creation
from jurat_protocol.values import keccak256

TOOLCHAIN = ("package.json", "package-lock.json", "solc.js")
SETTINGS = {
    "evmVersion": "cancun",
    "optimizer": {"enabled": True, "runs": 200},
    # With no hash of the sources in the code, a comment can change and the vault stay the same.
    "metadata": {"appendCBOR": False},
}


class BuildError(ToolError):
    """The contracts did not compile, or not to what they should."""


@dataclass(frozen=True)
class Compiled:
    abi: list[dict[str, Any]]
    creation: bytes
    runtime: bytes


def load_vault() -> Compiled:
    """The vault, once it is known to be the one that nodes will accept."""
    vault = load_contract("Vault")
    if keccak256(vault.runtime) != CODE_HASH or not is_vault_creation(vault.creation):
        raise BuildError(f"The vault did not compile to the hashes in {PINS}.")
    return vault


def load_contract(name: str, directory: Path = CONTRACTS) -> Compiled:
    """The contract in the file of that name. Its directory is compiled once for each content."""
    request = json.dumps(make_request(directory), sort_keys=True)

    def run_solc(work: Path) -> None:
        output = run_program(["node", str(install_solc()), "--standard-json"], work, request)
        errors = [e for e in json.loads(output).get("errors", ()) if e["severity"] == "error"]
        if errors:
            raise BuildError("\n".join(error["formattedMessage"] for error in errors))
        (work / "output.json").write_text(output, encoding="utf-8")

    output = json.loads((_make_once("contracts", request, run_solc) / "output.json").read_bytes())
    contract = output["contracts"][f"{name}.sol"][name]
    codes = (contract["evm"][part]["object"] for part in ("bytecode", "deployedBytecode"))
    return Compiled(contract["abi"], *map(bytes.fromhex, codes))


def make_request(directory: Path) -> dict[str, Any]:
    """solc's standard input, which is also what a block explorer verifies a contract by."""
    sources = {f.name: {"content": f.read_text(encoding="utf-8")} for f in directory.glob("*.sol")}
    wanted = {"*": ["abi", "evm.bytecode.object", "evm.deployedBytecode.object"]}
    settings = SETTINGS | {"outputSelection": dict.fromkeys(sources, wanted)}
    return {"language": "Solidity", "sources": sources, "settings": settings}


def install_solc() -> Path:
    def run_npm(work: Path) -> None:
        for name in TOOLCHAIN:
            shutil.copy(CONTRACTS / name, work)
        run_program(["npm", "ci", "--ignore-scripts", "--prefer-offline", "--no-audit"], work)

    return _make_once("solc", "", run_npm) / "solc.js"


def describe_vault() -> str:
    """The text of `vault.json`."""
    vault = load_contract("Vault")
    entries = ",\n".join(f"    {json.dumps(entry, sort_keys=True)}" for entry in vault.abi)
    return (
        f'{{\n  "code_hash": "{keccak256(vault.runtime).hex()}",\n'
        f'  "creation_hash": "{keccak256(vault.creation).hex()}",\n'
        f'  "creation_bytes": {len(vault.creation)},\n'
        f'  "abi": [\n{entries}\n  ]\n}}\n'
    )


def _make_once(title: str, inputs: str, make: Callable[[Path], None]) -> Path:
    """A directory among the tools, named for all that goes into it. It appears whole."""
    toolchain = b"".join((CONTRACTS / name).read_bytes() for name in TOOLCHAIN)
    made = tools_directory() / f"{title}-{sha256(toolchain + inputs.encode()).hexdigest()[:16]}"
    try:
        if not made.exists():
            made.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=made.parent) as scratch:
                work = Path(scratch, title)
                work.mkdir()
                make(work)
                work.rename(made)
    except OSError as error:
        if not made.exists():  # Or else another process was making it too, and was first.
            raise BuildError(f"Cannot write {made}: {error.strerror}.") from None
    return made


if __name__ == "__main__":
    PINS.write_text(describe_vault(), encoding="utf-8")
