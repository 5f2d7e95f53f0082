"""Takes anvil from its makers' npm package, which is pinned by hash. No script of it is run."""

import base64
import hashlib
import platform
import shutil
import tarfile
import tempfile
from pathlib import Path

from jurat_node.system.tools.binaries import ANVIL, ToolError, ToolMissing
from jurat_node.system.tools.running import run_program

ARCHITECTURES = {"x86_64": "amd64", "aarch64": "arm64"}
SHA_512 = {
    "darwin-amd64": (
        "OgwzwY+FsGrsPyDv4mmbhOwARO8s37YHrm2qaNzgSH4VlKnXgJCrnoT7bpgOhLyBPtxXjBT8L2E3b79deesXRg=="
    ),
    "darwin-arm64": (
        "JNeu3+A3f/npXLn8SR8EahVcqE7BpO9VQZMcPvSIy27/RNc1GsoEBvSLR99aSvt8sGKWAgNg/EzrtjAPq6mxcA=="
    ),
    "linux-amd64": (
        "+XmShybEaxfCrr0OUUZwYEy2OnYZt5pHH9TzBtLv3+VrK0O/ANuNSVEahqNhKHlgX7GRJ59383ofNhxkRWIYTg=="
    ),
    "linux-arm64": (
        "ykHJmFOGdBR8+9smOKBm9ZZDCCCkLQctiHOAddLvmYx9mPeBDMfq6jP51hKYsO5MG8ClPLSlWe+JpiXPjoXgBQ=="
    ),
}


def fetch_anvil(output: Path) -> None:
    machine = platform.machine()
    system = f"{platform.system().lower()}-{ARCHITECTURES.get(machine, machine)}"
    npm = shutil.which("npm")
    if npm is None or system not in SHA_512:
        cause = "needs npm, which is not on PATH" if npm is None else f"has no package for {system}"
        raise ToolMissing(
            f"anvil {cause}. Only a devnet with a vault uses it. You can set {ANVIL.variable} to "
            "a binary that you have."
        )
    with tempfile.TemporaryDirectory() as work:
        archive = _pack(npm, f"@foundry-rs/anvil-{system}@{ANVIL.version[1:]}", Path(work))
        if hashlib.sha512(archive.read_bytes()).digest() != base64.b64decode(SHA_512[system]):
            raise ToolError("The package of anvil that npm fetched does not have the pinned hash.")
        with tarfile.open(archive) as package:
            binary = package.extractfile("package/bin/anvil")
            output.write_bytes(binary.read() if binary else b"")
    output.chmod(0o755)


def _pack(npm: str, package: str, directory: Path) -> Path:
    quietly = ["--ignore-scripts", "--prefer-offline", "--loglevel=error"]
    run_program([npm, "pack", *quietly, package], directory)
    if (archive := next(directory.glob("*.tgz"), None)) is None:
        raise ToolError("npm did not fetch anvil.")
    return archive
