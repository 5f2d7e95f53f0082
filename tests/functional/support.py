"""Driving real processes."""

import json
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

from jurat_devnet.devnet import Devnet
from jurat_devnet.layout import Plan
from jurat_devnet.waiting import wait_for
from jurat_node.client import Client
from jurat_node.home import Home
from tests.no_processes import announce_process

JURAT = [sys.executable, "-m", "jurat_node"]


@contextmanager
def running_devnet(directory, plan=None):
    """On the way out, any error in a node's log fails the test."""
    announce_process()
    devnet = Devnet.create(directory, plan or Plan())
    devnet.up()
    try:
        yield devnet
    finally:
        devnet.down()
    for name in devnet.names:
        assert_log_is_clean(devnet.get_daemon(name).log_file)


@contextmanager
def daemon_process(home):
    """A daemon that has started, with its log on `stderr`. It does not outlive the block."""
    command = [*JURAT, "run", "--home", home]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
        try:
            wait_for("the daemon", lambda: run.poll() is not None or Home(home).find_daemon())
            assert run.poll() is None, run.stderr.read()
            yield run
        finally:
            run.kill()


@contextmanager
def daemon(home, stop=signal.SIGTERM):
    """A client of a daemon, which must stop cleanly after the block."""
    with daemon_process(home) as run:
        try:
            with Client.for_home(Home(home)) as client:
                yield client
        finally:
            run.send_signal(stop)
            log = run.communicate(timeout=60)[1]
    assert (run.returncode, log.split()[-1]) == (0, "stopped"), log
    assert "ERROR" not in log


def assert_log_is_clean(path):
    expected = re.compile(r"\S+ \S+ (INFO|WARNING) ")
    lines = path.read_text().splitlines()
    assert [line for line in lines if not expected.match(line)] == [], path


def run_jurat(*arguments, status=0, **options):
    done = subprocess.run(
        [*JURAT, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def jurat(*arguments, status=0, **options):
    """Run a command with --json, and return its one document."""
    return json.loads(run_jurat(*arguments, "--json", status=status, **options).stdout)


def jurat_as(devnet, account, *arguments, status=0):
    """Run a command as one of the devnet's accounts, on the node that holds it."""
    devnet.agree()
    home = devnet.get_home(devnet.get_account(account).node).path
    return jurat(*arguments, "--as", account, "--home", home, status=status)
