"""Fills the queue from agendas and verdicts, and empties it into the SMTP server.

Neither happens until the node has caught up, and a duty is looked up again as its letter leaves.
"""

import logging
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from itertools import islice

import trio

from jurat_node.log.progress import Sync
from jurat_node.mail.book import Letter, Subscription
from jurat_node.mail.desk import Desk
from jurat_node.mail.letters import ENDINGS, NEWS_FOR, write_outcome, write_summonses
from jurat_node.mail.message import compose
from jurat_node.mail.smtp import Connection, LetterRefused, Relay
from jurat_node.system.errors import NodeError
from jurat_node.system.threads import run_abandonable
from jurat_node.views.public import PublicNode
from jurat_protocol.claims.announcement import VerdictReached
from jurat_protocol.claims.hearings import get_involved
from jurat_protocol.claims.model import CHALLENGES, CLAIMS, ChallengeMoved
from jurat_protocol.state import ordinal
from jurat_protocol.values import HOUR, MINUTE, Address, Count, Period
from jurat_storage.database import BASE_HEIGHT, Pruned
from jurat_storage.history import LoggedEvent

PAUSE_S = 1
MAX_PAUSE_S = 60
REST_PER_WORK = 10
"""Reading every subscriber's agenda takes no more than about a tenth of the node's time."""
EVENTS_AT_ONCE = 500
LETTERS_A_CONNECTION = 50
MAX_RETRY = 6 * HOUR

logger = logging.getLogger(__name__)


class Courier:
    def __init__(self, node: PublicNode, desk: Desk, relay: Relay, notice: Period) -> None:
        self._node, self._relay, self._notice = node, relay, notice
        self._book, self._url, self._clock = desk.book, desk.url, desk.clock
        self._cursor: bytes | None = None
        self._next_sweep = 0
        self._has_news = False
        """Whether it has collected since the node caught up, which may outdate what waits."""

    async def run(self) -> None:
        async with trio.open_nursery() as nursery:
            nursery.start_soon(self._keep_collecting)
            nursery.start_soon(self._keep_delivering)

    async def collect(self) -> None:
        if not self._is_synced():
            return
        readers = {each.account: each for each in await self._book.list_confirmed()}
        await self._collect_outcomes(readers)
        letters: list[Letter] = []
        for reader in readers.values():
            await trio.lowlevel.checkpoint()
            letters += self._write_summonses(reader)
        await self._book.queue(letters)
        self._has_news = True
        if (now := self._clock()) >= self._next_sweep:
            await self._book.queue((), self._cursor)
            await self._book.sweep(now, {letter.id for letter in letters})
            self._next_sweep = now + 10 * MINUTE

    async def deliver(self) -> None:
        """Raises `NodeError` while the server cannot be used, and the letters wait."""
        if await self._find_next() is None:
            return
        with ExitStack() as stack:
            connection = await run_abandonable(self._relay.connect)
            stack.callback(connection.close)
            for _ in range(LETTERS_A_CONNECTION):
                if (found := await self._find_next()) is None:
                    return
                # A node that stopped between sending and noting it would send the letter again.
                with trio.CancelScope(shield=True):
                    await self._send(connection, *found)

    async def _keep_collecting(self) -> None:
        while True:
            began = trio.current_time()
            await self.collect()
            rest_s = REST_PER_WORK * (trio.current_time() - began)
            await trio.sleep(min(max(rest_s, PAUSE_S), MAX_PAUSE_S))

    async def _keep_delivering(self) -> None:
        pause_s = PAUSE_S
        while True:
            try:
                await self.deliver()
                pause_s = PAUSE_S
            except NodeError as error:
                pause_s = min(2 * pause_s, MAX_PAUSE_S)
                logger.warning("%s Mail waits, and is tried again in %d s.", error, pause_s)
            await trio.sleep(pause_s)

    def _is_synced(self) -> bool:
        is_synced = self._node.progress.sync is Sync.SYNCED
        self._has_news &= is_synced
        return is_synced

    def _write_summonses(self, reader: Subscription) -> list[Letter]:
        return list(write_summonses(self._node, reader, self._url, self._notice))

    async def _collect_outcomes(self, readers: Mapping[Address, Subscription]) -> None:
        """The stored cursor may lag, since a letter that is queued twice is still one."""
        history = self._node.replica.store.history
        cursor = self._cursor or await self._book.get_cursor() or b""
        skipped = self._find_last_stale() if readers else self._node.replica.head.height
        cursor = max(cursor, ordinal(skipped) + b"\xff")
        with suppress(Pruned):  # The log was shortened meanwhile. The next round starts later.
            while events := list(islice(history.events(None, cursor), EVENTS_AT_ONCE)):
                cursor = events[-1].position
                if letters := [one for each in events for one in self._announce(each, readers)]:
                    await self._book.queue(letters, cursor)
                await trio.lowlevel.checkpoint()
        self._cursor = cursor

    def _find_last_stale(self) -> Count:
        """The height up to which verdicts are too old to mail, or no longer in the log."""
        replica = self._node.replica
        head, base = replica.head, replica.store.database.get_number(BASE_HEIGHT)
        heights = range(base + 1, head.height + 1)
        stale = bisect_left(heights, head.time - NEWS_FOR, key=lambda n: replica.head_at(n).time)
        return base + stale

    def _announce(
        self, logged: LoggedEvent, readers: Mapping[Address, Subscription]
    ) -> Iterator[Letter]:
        event, replica = logged.emitted.event, self._node.replica
        if not isinstance(event, VerdictReached | ChallengeMoved):
            return
        if isinstance(event, ChallengeMoved) and event.status not in ENDINGS:
            return
        state, time = replica.view(), replica.head_at(logged.height).time
        claim = CLAIMS.require(state, event.claim)
        try:
            involved = get_involved(state, claim, CHALLENGES.require(state, event.challenge))
        except Pruned:
            involved = (claim.creator,)
        for reader in filter(None, map(readers.get, involved)):
            if logged.height > (reader.since or 0):
                yield write_outcome(event, time, reader, self._url)

    async def _find_next(self) -> tuple[Subscription, Letter, Count] | None:
        while self._is_synced() and self._has_news:
            found = await self._book.find_next(self._clock(), self._node.replica.head.clock)
            if found is None or not found[1].is_duty:
                return found
            reader, queued, refusals = found
            for letter in self._write_summonses(reader):
                if letter.id == queued.id:
                    return reader, letter, refusals
            await self._book.withdraw(queued)
        return None

    async def _send(
        self, connection: Connection, reader: Subscription, letter: Letter, refusals: Count
    ) -> None:
        now = self._clock()
        message = compose(self._node, letter, reader, self._relay.sender, self._url, now)
        try:
            await trio.to_thread.run_sync(connection.send, reader.address, message)
        except LetterRefused as refusal:
            # Even a 5xx is tried again: it is also how a server refuses to relay at all.
            logger.warning("a letter was refused (%s), and will be tried again", refusal)
            await self._book.postpone(letter, now + min(MINUTE << refusals, MAX_RETRY))
        else:
            await self._book.finish(letter)
