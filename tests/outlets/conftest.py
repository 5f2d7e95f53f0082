import shutil
import subprocess

import pytest

from tests.outlets.support import HERE, Readers
from tests.programs import require_program


@pytest.fixture(scope="package")
def readers(tmp_path_factory):
    """Bluesky's packages and nostr-tools, as the lock file pins them."""
    require_program("node")
    directory = shutil.copytree(HERE / "readers", tmp_path_factory.mktemp("npm") / "readers")
    install = [require_program("npm"), "ci", "--prefer-offline", "--ignore-scripts", "--no-audit"]
    subprocess.run(install, cwd=directory, check=True, timeout=300)
    return Readers(directory)
