"""A background process that one command starts and another may stop."""

import contextlib
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import msgspec
import psutil

from jurat_devnet.waiting import DevnetError, wait_for
from jurat_node.system.files import write_json

STOP_TIMEOUT_S = 15
LOG_TAIL_LINES = 5
TICKS_PER_SECOND = 100


class _Started(msgspec.Struct):
    """The start time tells our process from a later one that was given the same id."""

    pid: int
    ticks_since_boot: int


class Service:
    def __init__(self, directory: Path, name: str) -> None:
        self.name = name
        self.log_file = directory / "logs" / f"{name}.log"
        self._pid_file = directory / "run" / f"{name}.json"

    def start(self, command: Sequence[str], environment: Mapping[str, str] | None = None) -> None:
        self.log_file.parent.mkdir(exist_ok=True)
        with self.log_file.open("ab") as log:
            process = psutil.Popen(
                list(command),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=environment,
                start_new_session=True,
            )
        write_json(self._pid_file, _Started(process.pid, _read_start(process)))

    def find(self) -> psutil.Process | None:
        """The process, if it still runs."""
        try:
            started = msgspec.json.decode(self._pid_file.read_bytes(), type=_Started)
            process = psutil.Process(started.pid)
            is_ours = _read_start(process) == started.ticks_since_boot
        except (FileNotFoundError, ProcessLookupError, psutil.NoSuchProcess):
            return None
        return process if is_ours and is_alive(process) else None

    def check_runs(self) -> None:
        if self.find() is None:
            tail = self.log_file.read_text(errors="replace").splitlines()[-LOG_TAIL_LINES:]
            raise DevnetError("\n".join([f"{self.name} has ended. Its log says:", *tail]))


def _read_start(process: psutil.Process) -> int:
    """Both times move alike when the clock is set or the machine resumes."""
    return round((process.create_time() - psutil.boot_time()) * TICKS_PER_SECOND)


def is_alive(process: psutil.Process) -> bool:
    """A dying process keeps its files and locks until its last thread has gone."""
    try:
        return process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
    except psutil.NoSuchProcess:
        return False


def stop_services(services: Iterable[Service]) -> None:
    """Ask them all to stop, and kill those that do not."""
    running = {service: process for service in services if (process := service.find())}
    for process in running.values():
        with contextlib.suppress(psutil.NoSuchProcess):
            process.terminate()
    for service, process in running.items():
        _await_end(service, process)


def _await_end(service: Service, process: psutil.Process) -> None:
    try:
        wait_for(f"{service.name} to stop", lambda: not service.find(), STOP_TIMEOUT_S)
    except DevnetError:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
        wait_for(f"{service.name} to die", lambda: not service.find(), STOP_TIMEOUT_S)
    with contextlib.suppress(psutil.TimeoutExpired):
        process.wait(timeout=0)  # Reaps it, if it is our child.
