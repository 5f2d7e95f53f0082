"""Installs a tool. A node's own are built as Go modules, each dependency pinned by checksum."""

import fcntl
import os
import shutil
import subprocess
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from jurat_node.system.tools.binaries import (
    TOOLS,
    ToolError,
    ToolMissing,
    ToolName,
    cached_path,
    is_installed,
    tools_directory,
)
from jurat_node.system.tools.packaged import fetch_anvil

Progress = Callable[[str], None]

MODULES_DIRECTORY = Path(__file__).parent / "modules"
PROGRESS_INTERVAL_S = 5.0
MAX_ERROR_LINES = 15

# No C compiler is needed, and a go.work above the module cannot replace what go.sum pins.
GO_ENVIRONMENT = {"CGO_ENABLED": "0", "GOWORK": "off"}


class BuildFailed(ToolError):
    """Go could not build a tool. The message ends with Go's own words."""


def install(name: ToolName, progress: Progress) -> Path:
    """Installs the tool unless it is in the cache, where it appears whole or not at all."""
    binary = cached_path(name)
    if not is_installed(name):
        go = _find_go(name) if name in TOOLS else None
        with _only_builder(binary.parent, progress):
            if not is_installed(name):
                unfinished = binary.with_suffix(".unfinished")
                if go is None:
                    fetch_anvil(unfinished)
                else:
                    _build(go, name, unfinished, progress)
                with unfinished.open("rb") as made:
                    os.fsync(made.fileno())
                unfinished.replace(binary)
    return binary


def _find_go(name: ToolName) -> str:
    go = shutil.which("go")
    if go is None:
        tool = TOOLS[name]
        raise ToolMissing(
            f"Building {tool.title} needs Go {_required_go_version(name)} or later, and there is "
            "no `go` on PATH. Install it from https://go.dev/doc/install and run "
            f"`jurat tools install` again, or set {tool.variable} to a binary that you have."
        )
    return go


def _required_go_version(name: ToolName) -> str:
    words = (MODULES_DIRECTORY / name / "go.mod").read_text().split()
    return words[words.index("go") + 1]


@contextmanager
def _only_builder(directory: Path, progress: Progress) -> Iterator[None]:
    directory.mkdir(parents=True, exist_ok=True)
    with (directory / "build.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            progress("Waiting for another build of the same tool")
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _build(go: str, name: ToolName, output: Path, progress: Progress) -> None:
    tool = TOOLS[name]
    progress(f"Building {tool.title} {tool.version}, which takes a few minutes")
    output.unlink(missing_ok=True)
    flags = ["-v", "-mod=readonly", "-trimpath", "-buildvcs=false"]
    with subprocess.Popen(
        [go, "build", *flags, "-o", output, tool.go_package],
        cwd=MODULES_DIRECTORY / name,
        env=_choose_environment(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as build:
        last_lines = _follow(build.stdout or (), lambda step: progress(f"{tool.title}: {step}"))
    if build.returncode != 0:
        raise BuildFailed(f"Go could not build {tool.title} {tool.version}:\n{last_lines}")


def _choose_environment() -> dict[str, str]:
    """Go keeps its caches in the user's home, and a service's user may have none."""
    if os.access(os.environ.get("HOME", ""), os.W_OK):
        return os.environ | GO_ENVIRONMENT
    caches = tools_directory() / "go"
    defaults = {"GOPATH": str(caches / "path"), "GOCACHE": str(caches / "build")}
    return {**defaults, **os.environ, **GO_ENVIRONMENT}


def _follow(lines: Iterable[str], progress: Progress) -> str:
    """Reports Go's output at a pace that a person can read, and returns its last lines."""
    last_lines: deque[str] = deque(maxlen=MAX_ERROR_LINES)
    reported_s = time.monotonic()
    for count, line in enumerate(lines, start=1):
        last_lines.append(line.rstrip())
        if time.monotonic() - reported_s >= PROGRESS_INTERVAL_S:
            reported_s = time.monotonic()
            progress(f"step {count}, {line.strip()}")
    return "\n".join(last_lines)
