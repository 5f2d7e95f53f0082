"""Does the duties that need only a key: a beacon contributor's, and ballot reveals.

It stores nothing. After each block it asks the rules what is owed, so a restart loses nothing.
"""

import logging
from collections.abc import Iterator

import trio

from jurat_node.log.clocks import blame_clock
from jurat_node.log.exchange.records import RecordRelay
from jurat_node.log.pool import Pending
from jurat_node.log.replica import Replica
from jurat_node.wallet.wallet import Wallet
from jurat_protocol.catalogue import duties_of
from jurat_protocol.duties import Duty
from jurat_protocol.errors import Refusal
from jurat_protocol.kinds import Payload
from jurat_protocol.state import State
from jurat_protocol.values import Address, Id, show_address

MIN_INTERVAL_S = 0.05
IDLE_INTERVAL_S = 5
PATIENCE_S = 20
"""How long a duty may stay undone before it counts as failing. One refusal is often a race."""

Task = tuple[Address, str, Id]
"""An account, with the kind and the subject of its duty."""

logger = logging.getLogger(__name__)


async def perform_duties(
    replica: Replica, wallet: Wallet, relay: RecordRelay, failures: dict[Task, str] | None = None
) -> None:
    """`failures` is kept to the duties that are failing now, each with its cause."""
    performer = Performer(wallet, relay, {} if failures is None else failures)
    while True:
        state = replica.view()
        performer.perform(state)
        # While the node catches up, blocks come far faster than it is worth looking.
        await trio.sleep(MIN_INTERVAL_S)
        if replica.head.height == state.height:
            with trio.move_on_after(IDLE_INTERVAL_S):
                await replica.wait_for_change()


class Performer:
    def __init__(self, wallet: Wallet, relay: RecordRelay, failures: dict[Task, str]) -> None:
        self._wallet = wallet
        self._relay = relay
        self._failures = failures
        self._in_flight: dict[Payload, Pending] = {}
        self._owed_since_s: dict[Task, float] = {}

    def perform(self, state: State) -> None:
        self._in_flight = {
            sent: each for sent, each in self._in_flight.items() if not each.settled.is_set()
        }
        owed = {
            (account, duty.kind, duty.subject): self._attempt(account, duty)
            for account in self._wallet.get_accounts()
            for duty in duties_of(state, account)
            if duty.answer
        }
        now_s = trio.current_time()
        self._owed_since_s = {task: self._owed_since_s.get(task, now_s) for task in owed}
        for task in self._failures.keys() - owed.keys():
            del self._failures[task]
        for task, cause in owed.items():
            if now_s - self._owed_since_s[task] >= PATIENCE_S:
                self._report(task, blame_clock(cause, state.time))

    def _attempt(self, account: Address, duty: Duty) -> str:
        """Returns why the duty is not done yet."""
        if (answer := _find_answer(self._wallet, account, duty)) is None:
            return "It was sealed elsewhere, and no key of this node opens it."
        try:
            if answer not in self._in_flight:
                record = self._wallet.sign(self._wallet.get_key(account), answer)
                self._in_flight[answer] = self._relay.submit(record)
        except Refusal as refusal:
            return str(refusal)
        return "It was sent, but no block has accepted it."

    def _report(self, task: Task, cause: str) -> None:
        if task not in self._failures:
            account, kind, subject = task
            logger.warning(
                "%s for %s on %s is failing: %s", kind, show_address(account), subject.hex(), cause
            )
        self._failures[task] = cause


def get_answers(state: State, wallet: Wallet, account: Address) -> Iterator[Payload]:
    answers = (_find_answer(wallet, account, duty) for duty in duties_of(state, account))
    return (answer for answer in answers if answer is not None)


def _find_answer(wallet: Wallet, account: Address, duty: Duty) -> Payload | None:
    """What was sealed before a recovery opens only with the old key, so each held key is tried."""
    answers = map(duty.answer, wallet.get_keys(account).values()) if duty.answer else ()
    return next((answer for answer in answers if answer is not None), None)
