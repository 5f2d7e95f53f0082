import subprocess
import sys

PROGRAM = """
import sys
import jurat_node.daemon
heavy = {"eth_account", "eth_abi", "ipfshttpclient", "jinja2", "PIL", "scipy", "zeroconf"}
print(sorted(heavy & set(sys.modules)))
from libp2p import new_host
print(new_host.__module__, "zeroconf" in sys.modules)
"""


def test_a_daemon_imports_nothing_heavy_that_is_off_and_libp2p_stays_whole_for_others():
    ran = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert ran.stdout.splitlines() == ["[]", "libp2p True"], ran.stderr
