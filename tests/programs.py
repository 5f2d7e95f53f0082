"""Programs and packages from outside Python that some tests need."""

import os
import shutil
import subprocess

import pytest

from tests.no_processes import announce_process


def require_program(*names):
    """The path of the first that is on PATH. Without any, the test skips, or in CI fails."""
    announce_process()
    if path := next(filter(None, map(shutil.which, names)), None):
        return path
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")


def install_from_npm(package, directory):
    require_program("node")
    install = [require_program("npm"), "install", "--prefix", directory, "--prefer-offline"]
    quietly = ["--ignore-scripts", "--no-audit", "--no-fund"]
    subprocess.run([*install, *quietly, package], check=True, timeout=300)
    return directory / "node_modules"
