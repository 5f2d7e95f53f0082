"""The first moments of a command, and of a key."""

import signal
import subprocess
import sys

import pytest

from jurat_node.rpc.methods.accounts import account_get
from jurat_node.wallet.keystore import Keystore
from tests.functional.support import daemon
from tests.functional.test_operating import found

INTERRUPT_AT_IMPORT = """
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
module = sys.argv.pop(1)
sys.addaudithook(
    lambda event, of: event == "import" and of[0] == module and signal.raise_signal(signal.SIGINT)
)
runpy.run_module("jurat_node", run_name="__main__")
"""


@pytest.mark.parametrize("module", ["typer", "jurat_node.cli.session", "jurat_node.daemon"])
def test_ctrl_c_during_the_start_prints_nothing(tmp_path, module):
    command = [sys.executable, "-c", INTERRUPT_AT_IMPORT, module, "run", "--home", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (128 + signal.SIGINT, "")


def test_a_new_key_is_known_to_the_very_next_call(tmp_path):
    home = found(tmp_path)
    with daemon(tmp_path) as client:
        for n in range(2, 7):
            Keystore(home).add(f"new{n}", bytes([n]) * 32)
            assert client.request(account_get.name, [f"new{n}"])["name"] == f"new{n}"
