import subprocess
import sys
from pathlib import Path

import pytest

TESTS = """
import subprocess
import trio

def test_in_one_process():
    pass

def test_that_is_wrong():
    assert False

def test_with_a_child():
    subprocess.run(["touch", "started"])

def test_with_a_child_in_a_nursery():
    async def main():
        async with trio.open_nursery() as nursery:
            nursery.start_soon(trio.run_process, ["touch", "started"])
    trio.run(main)

def test_that_is_wrong_after_a_skip():
    assert False
"""


@pytest.mark.parametrize(
    ("options", "summary"),
    [([], "2 failed, 3 passed in"), (["--no-processes"], "2 failed, 1 passed, 2 skipped in")],
)
def test_just_the_tests_that_start_a_process_are_skipped(tmp_path, options, summary):
    (tmp_path / "test_sample.py").write_text(TESTS)
    command = [sys.executable, "-m", "pytest", "-p", "no_processes", *options]
    environment = {
        "PYTHONPATH": str(Path(__file__).parents[1]),
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    }
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert summary in done.stdout
    assert (tmp_path / "started").exists() == (not options)
