"""Keeps what CometBFT prints: on disk for the operator, and the end of it to explain an exit."""

from pathlib import Path

MAX_LOG_BYTES = 8 * 1024 * 1024  # The same again is kept in one older file.
MAX_TAIL_BYTES = 64 * 1024
MAX_REASON_CHARACTERS = 400

# After this panic CometBFT stays alive, but takes no more part in consensus.
_HALTED = "CONSENSUS FAILURE"
_FATAL = (_HALTED, "panic:", "ERROR:")


class Output:
    """The output of one run."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._tail = b""
        self.has_halted = False

    def append(self, chunk: bytes) -> None:
        with self._path.open("ab") as file:
            file.write(chunk)
            is_full = file.tell() >= MAX_LOG_BYTES
        if is_full:
            self._path.replace(self._path.with_name(self._path.name + ".1"))
        recent = self._tail[-len(_HALTED) :] + chunk
        self.has_halted |= _HALTED.encode() in recent
        self._tail = (self._tail + chunk)[-MAX_TAIL_BYTES:]

    def last_words(self) -> str:
        lines = self._tail.decode(errors="replace").strip().splitlines() or ["(nothing)"]
        fatal = [line for line in lines if any(mark in line for mark in _FATAL)]
        return (fatal or lines)[-1][:MAX_REASON_CHARACTERS]
