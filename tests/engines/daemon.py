"""The first validator in a process of its own, for tests to kill. It reads its orders on stdin."""

import pickle
import sys

import trio

from jurat_node.log.engines.cometbft.engine import run_cometbft
from jurat_node.log.engines.solo import run_solo
from tests.engines.fakes import SEEDS, BusyPool, SmallLog

if __name__ == "__main__":
    engine, validator_count, log_path, settings = pickle.load(sys.stdin.buffer)
    log = SmallLog(validator_count, log_path)
    run = {"solo": run_solo, "cometbft": run_cometbft}[engine]
    trio.run(run, log, BusyPool(log), SEEDS[0], settings)
