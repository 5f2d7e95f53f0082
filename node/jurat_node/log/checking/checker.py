"""A second process that checks signatures while this one runs the rules.

A thread would not do. coincurve frees the GIL for 50 µs at a time, and getting it back from a busy
thread takes a hundred times as long.
"""

import logging
import os
import socket
import subprocess
import sys
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from multiprocessing.connection import wait

from jurat_node.log.checking import worker

MAX_UNANSWERED = 3_000
BUFFER_BYTES = 128 * MAX_UNANSWERED
"""So many questions on records fit in the socket's buffer, and asking need not wait."""
TIMEOUT_S = 5.0

logger = logging.getLogger(__name__)


@dataclass(slots=True)
class Check:
    question: bytes
    is_good: bool | None = None


class Checker:
    """Its process starts with the first question, and ends with this one, however that ends.

    If it fails, it confirms nothing more, which leaves every signature to the caller.
    """

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self._channel, self._far_end = socket.socketpair()
        self._unanswered: deque[Check] = deque()
        self._is_closed = os.cpu_count() == 1

    def count_room(self) -> int:
        """How many more questions it can take. It first collects the answers that have come."""
        if self._unanswered and wait([self._channel], timeout=0):
            self._receive()
        return 0 if self._is_closed else MAX_UNANSWERED - len(self._unanswered)

    def ask(self, checks: Sequence[Check]) -> None:
        if self._is_closed:
            return
        self._unanswered += checks
        try:
            self.process = self.process or self._start()
            self._channel.sendall(b"".join([each.question for each in checks]))
        except OSError as error:
            self._give_up(error)

    def confirms(self, check: Check) -> bool:
        """Waits for the answer, and so for those to all earlier questions."""
        while check.is_good is None and self._unanswered:
            self._receive()
        return bool(check.is_good)

    def close(self) -> None:
        self._is_closed = True
        self._unanswered.clear()
        self._channel.close()
        self._far_end.close()
        if self.process:
            self.process.kill()
            self.process.wait()

    def _start(self) -> "subprocess.Popen[bytes]":
        self._channel.settimeout(TIMEOUT_S)
        self._channel.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, BUFFER_BYTES)
        command = [sys.executable, "-P", "-m", worker.__name__]
        with self._far_end:  # In a session of its own, a Ctrl-C does not reach it first.
            return subprocess.Popen(
                command,
                stdin=self._far_end.fileno(),
                stdout=subprocess.DEVNULL,
                start_new_session=True,
            )

    def _receive(self) -> None:
        try:
            if not (answers := self._channel.recv(len(self._unanswered))):
                raise ConnectionError("it ended")
        except OSError as error:
            self._give_up(error)
        else:
            for answer in answers:
                self._unanswered.popleft().is_good = answer == 1

    def _give_up(self, error: OSError) -> None:
        logger.warning("the process that checks signatures failed (%s); going on without it", error)
        self.close()
