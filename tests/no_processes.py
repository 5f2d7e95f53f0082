"""`--no-processes` skips each test at the moment when it would start another process.

So nobody keeps a list of them, and the product's own child processes count too.
"""

import sys

import pytest

ANNOUNCED = "tests.process"
STARTS = {ANNOUNCED, "subprocess.Popen", "os.fork", "os.forkpty", "os.posix_spawn", "os.system"}
REASON = "starts a process"


def announce_process():
    """Skip sooner: before costly preparations, or where another thread would start it."""
    sys.audit(ANNOUNCED)


def pytest_addoption(parser):
    parser.addoption("--no-processes", action="store_true", help="Skip tests that start one.")


def pytest_configure(config):
    if config.getoption("--no-processes"):
        config.pluginmanager.register(Guard())


class Guard:
    def __init__(self):
        self.has_refused = False

    def pytest_collection_finish(self):
        """No sooner, since some libraries run a program as they are imported."""
        sys.addaudithook(self.refuse)

    def refuse(self, event, _arguments):
        if event in STARTS:
            self.has_refused = True
            pytest.skip(REASON)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item):
        """A nursery or a thread may have turned the skip into some other exception."""
        report = yield
        if self.has_refused and not report.passed:
            report.outcome, report.longrepr = "skipped", (str(item.path), 1, REASON)
        self.has_refused = False
        return report
