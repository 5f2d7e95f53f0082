"""The first release, taken from this checkout's history and run by this interpreter."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.functional.support import jurat
from tests.programs import require_program

COMMIT = "745b4d0"
PACKAGES = ("protocol", "storage", "node", "devnet")


class Release:
    def __init__(self, directory):
        git = [require_program("git"), "-C", Path(__file__).parents[2]]
        archive = subprocess.run([*git, "archive", COMMIT, *PACKAGES], capture_output=True)
        if archive.returncode:
            reason = f"this is no git checkout with commit {COMMIT}: {archive.stderr.decode()}"
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
        subprocess.run(["tar", "-x", "-C", directory], input=archive.stdout, check=True)
        path = os.pathsep.join(str(directory / package) for package in PACKAGES)
        self.environment = os.environ | {"PYTHONPATH": path}

    def jurat(self, *arguments):
        """Run one of its commands. The daemons that a command starts are the release's too."""
        return jurat(*arguments, env=self.environment)
