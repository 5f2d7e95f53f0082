"""Where the binaries of CometBFT, Kubo and anvil are."""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from jurat_node.system.errors import NodeError

ToolName = Literal["cometbft", "ipfs", "anvil"]


class ToolError(NodeError):
    """A tool cannot be found or built."""


class ToolMissing(ToolError):
    """A program is not on this machine. The message says how to get it."""


@dataclass(frozen=True)
class Tool:
    title: str
    version: str
    go_package: str
    variable: str  # The environment variable that names an operator's own binary.


TOOLS: dict[ToolName, Tool] = {
    "cometbft": Tool(
        "CometBFT", "v0.40.0", "github.com/cometbft/cometbft/cmd/cometbft", "JURAT_COMETBFT"
    ),
    "ipfs": Tool("Kubo", "v0.43.0", "github.com/ipfs/kubo/cmd/ipfs", "JURAT_IPFS"),
}
"""Those that Go builds."""
ANVIL = Tool("anvil", "v1.7.1", "", "JURAT_ANVIL")
ALL_TOOLS: dict[ToolName, Tool] = {**TOOLS, "anvil": ANVIL}


def find_binary(name: ToolName, named: str | None = None) -> Path:
    """The operator's own binary if one is named, else the one that we built.

    PATH is searched only for a name that the operator gave: whatever else is there may be of any
    version.
    """
    tool = ALL_TOOLS[name]
    if named := named or os.environ.get(tool.variable):
        return _find_named(tool, named)
    if not is_installed(name):
        raise ToolMissing(
            f"{tool.title} {tool.version} is not installed. Run `jurat tools install`, "
            f"or set {tool.variable} to a binary that you already have."
        )
    return cached_path(name)


def is_installed(name: ToolName) -> bool:
    return os.access(cached_path(name), os.X_OK)


def cached_path(name: ToolName) -> Path:
    return tools_directory() / f"{name}-{ALL_TOOLS[name].version}" / name


def tools_directory() -> Path:
    if chosen := os.environ.get("JURAT_TOOLS_DIR"):
        return Path(chosen).expanduser().absolute()
    cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(cache).absolute() / "jurat" / "tools"


def _find_named(tool: Tool, named: str) -> Path:
    found = shutil.which(Path(named).expanduser())
    if found is None:
        raise ToolMissing(
            f"{named} is named as the {tool.title} binary, but it is not a program that can be "
            "run. Correct the name, or remove it and run `jurat tools install`."
        )
    return Path(found).absolute()
