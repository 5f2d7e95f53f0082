"""Keeps a CometBFT process running, and gives up only on one that keeps failing by itself."""

import logging
import os
import shutil
from pathlib import Path

import trio

from jurat_node.log.engines.cometbft.first_block import mend_first_block
from jurat_node.log.engines.cometbft.output import Output
from jurat_node.log.engines.cometbft.tether import tethered
from jurat_node.log.engines.interface import EngineError

logger = logging.getLogger(__name__)

LOG_FILE = "cometbft.log"
PID_FILE = "cometbft.pid"
RESTART_DELAY_S = 0.25  # Doubles with each failure in a row.
MAX_FAILURES_IN_A_ROW = 5
HEALTHY_RUN_S = 30.0
DATA_SUFFIXES = (".log", ".ldb", ".sst")  # LevelDB's journals and tables.


async def supervise(binary: Path, home: Path) -> None:
    failures = 0
    while True:
        started_s, output = trio.current_time(), Output(home / LOG_FILE)
        status = await _run_once(binary, home, output)
        # A signal from outside ends it with a negative status, or with 0 if it is caught.
        has_failed = status > 0 or output.has_halted
        was_brief = trio.current_time() - started_s < HEALTHY_RUN_S
        failures = failures + 1 if has_failed and was_brief else 0
        if failures == MAX_FAILURES_IN_A_ROW:
            raise EngineError(
                f"CometBFT failed {failures} times in a row. Its log is {home / LOG_FILE}, "
                f"and its last words were: {output.last_words()}"
            )
        cause = output.last_words() if has_failed else "stopped from outside"
        logger.warning("Restarting CometBFT, which ended with status %d: %s", status, cause)
        mend_first_block(home, cause)
        await trio.sleep(RESTART_DELAY_S * 2**failures)


async def _run_once(binary: Path, home: Path, output: Output) -> int:
    try:
        _discard_unborn_databases(home)
        async with tethered([str(binary), "start", "--home", str(home)], _environment()) as comet:
            (home / PID_FILE).write_text(f"{comet.pid}\n")
            await _follow(comet, output)
    except OSError as error:
        raise EngineError(f"Cannot run CometBFT ({binary}): {error}") from error
    finally:
        (home / PID_FILE).unlink(missing_ok=True)
    return await comet.wait()


def _discard_unborn_databases(home: Path) -> None:
    """Killed while it first creates a database, CometBFT takes the empty rest for a corrupt one."""
    for database in home.glob("data/*.db"):
        names = [path.name for path in database.iterdir()]
        if "CURRENT" not in names and not any(name.endswith(DATA_SUFFIXES) for name in names):
            shutil.rmtree(database)


async def _follow(comet: trio.Process, output: Output) -> None:
    while comet.stdout and not output.has_halted and (chunk := await comet.stdout.receive_some()):
        output.append(bytes(chunk))


def _environment() -> dict[str, str]:
    """Ours, less the variables that would override CometBFT's home or configuration."""
    overrides = ("CMT", "TMHOME")
    return {name: value for name, value in os.environ.items() if not name.startswith(overrides)}
