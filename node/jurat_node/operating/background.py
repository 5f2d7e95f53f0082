"""Starting a home's daemon in the background, and stopping it."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from jurat_node.home import Home
from jurat_node.system.errors import NodeError

TIMEOUT_S = 120
POLL_S = 0.05
LOG_TAIL_LINES = 5


def get_log_file(home: Home) -> Path:
    return home.path / "node.log"


def start_daemon(home: Home) -> None:
    """Returns when it serves. It outlives this process and its terminal."""
    command = [sys.executable, "-P", "-m", "jurat_node", "run", "--home", str(home.path)]
    with get_log_file(home).open("ab") as log:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True
        )
    give_up_s = time.monotonic() + TIMEOUT_S
    while (daemon := home.find_daemon()) is None or daemon.pid != process.pid:
        if process.poll() is not None or time.monotonic() > give_up_s:
            process.terminate()
            tail = get_log_file(home).read_text(errors="replace").splitlines()[-LOG_TAIL_LINES:]
            raise NodeError("\n".join(["The node did not start. Its log says:", *tail]))
        time.sleep(POLL_S)


def stop_daemon(home: Home) -> bool:
    """Whether there was one to stop."""
    if (daemon := home.find_daemon()) is None:
        return False
    with suppress(psutil.NoSuchProcess):
        psutil.Process(daemon.pid).terminate()
    give_up_s = time.monotonic() + TIMEOUT_S
    while home.is_in_use():
        if time.monotonic() > give_up_s:
            raise NodeError(f"The node, process {daemon.pid}, has not stopped in {TIMEOUT_S} s.")
        time.sleep(POLL_S)
    return True
