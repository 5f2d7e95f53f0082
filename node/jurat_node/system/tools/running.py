"""Running npm or Node.js to its end."""

import shutil
import subprocess
from pathlib import Path

from jurat_node.system.tools.binaries import ToolError, ToolMissing

TIMEOUT_S = 600


def run_program(command: list[str], directory: Path, given: str = "") -> str:
    """What it prints, with `given` as its input."""
    if shutil.which(command[0]) is None:
        raise ToolMissing(f"This needs Node.js and npm, and {command[0]} is not on PATH.")
    try:
        done = subprocess.run(
            command,
            cwd=directory,
            input=given,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=TIMEOUT_S,
        )
    except subprocess.TimeoutExpired:
        raise ToolError(f"`{' '.join(command)}` did not finish in {TIMEOUT_S} s.") from None
    if done.returncode:
        raise ToolError(f"`{' '.join(command)}` failed:\n{done.stderr.strip()}")
    return done.stdout
