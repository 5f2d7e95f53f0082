"""What all benchmarks share: a stopwatch, percentiles, and how figures are printed."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread
from typing import Self

import psutil

from jurat_devnet.waiting import DevnetError
from jurat_node.cli.output import flatten
from jurat_node.cli.session import Session
from jurat_node.formats.forms import Json
from jurat_node.home import Home
from jurat_node.log.checking import worker

SAMPLE_INTERVAL_S = 0.05


class Stopwatch:
    """Adds up the time of each `with`. Processor time includes LevelDB's threads."""

    def __init__(self) -> None:
        self.laps_s: list[float] = []
        self.cpu_s = 0.0

    def __enter__(self) -> None:
        self._started_s, self._cpu_started_s = time.perf_counter(), time.process_time()

    def __exit__(self, *_: object) -> None:
        self.laps_s.append(time.perf_counter() - self._started_s)
        self.cpu_s += time.process_time() - self._cpu_started_s

    @property
    def total_s(self) -> float:
        return sum(self.laps_s)


class PeakMemory:
    """Watches the resident memory of a home's daemon, with its checker, during a `with`."""

    def __init__(self, home: Home) -> None:
        if (daemon := home.find_daemon()) is None:
            raise DevnetError(f"No node runs in {home.path}.")
        self.megabytes = 0
        self._process = psutil.Process(daemon.pid)
        self._is_over = Event()
        self._thread = Thread(target=self._watch)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_over.set()
        self._thread.join()

    def _watch(self) -> None:
        while self._process.is_running() and not self._is_over.is_set():
            self.megabytes = max(self.megabytes, self._measure_bytes() // 10**6)
            self._is_over.wait(SAMPLE_INTERVAL_S)

    def _measure_bytes(self) -> int:
        total: int = self._process.memory_info().rss
        for child in self._process.children():
            with suppress(psutil.NoSuchProcess):
                total += child.memory_info().rss if worker.__name__ in child.cmdline() else 0
        return total


def percentile_ms(seconds: Sequence[float], percent: int) -> float:
    """The nearest rank, so always a time that was measured."""
    return round(1000 * sorted(seconds)[-(-len(seconds) * percent // 100) - 1], 2)


@contextmanager
def scratch_directory() -> Iterator[Path]:
    with TemporaryDirectory(prefix="jurat-bench-") as directory:
        yield Path(directory)


def report(cli: Session, figures: Json) -> None:
    if not cli.print_json(figures):
        cli.out.fields(**dict(flatten(figures)))
