"""Keeps the outbox in step with the checks' final verdicts and with the deny list.

What should stand is read from the state and compared with what does. No old block is needed, so a
crash, a pruned log and an outlet that is turned on late are all the same case.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

import trio

from jurat_node.outlets.outbox import Label, Outbox
from jurat_node.outlets.posts import Posts, link_post
from jurat_node.views.source import Source
from jurat_node.views.standing import Finding, Standing, combine, is_check_denied, list_findings
from jurat_protocol.claims.model import CLAIMS, STATEMENTS, ChallengeMoved
from jurat_protocol.transition import Outcome
from jurat_protocol.values import Id
from jurat_storage.indexes.checks import CHECKS_BY_HEIGHT
from jurat_storage.pages import identify_page, read_as_browser

VALUES = (Standing.REFUTED, Standing.UNPROVEN, Standing.MIXED, Standing.UPHELD)
PAUSE_S = 0.25
BATCH_SUBJECTS = 100

# One URI that a reader's library rejects would cost it the whole page of labels.
_PUBLISHABLE = re.compile(r"(https?|at)://[!-~]{1,2000}")


class Labelling:
    """A subject is a page, under each spelling that was checked, or a Bluesky post."""

    def __init__(self, source: Source, outbox: Outbox, posts: Posts) -> None:
        self._source, self._outbox, self._posts = source, outbox, posts
        self._checks: defaultdict[str, dict[Id, str]] = defaultdict(dict)
        """Those of each subject, with the URI under which each names it."""
        self._moved: set[Id] = set()
        self._screened: object = None
        self._is_whole = False
        self.is_ready = trio.Event()
        """Set once the outbox has caught up with the network."""
        source.replica.observers.append(self._note_block)

    async def run(self, is_synced: Callable[[], bool]) -> None:
        while True:
            await self.update(is_synced())
            await trio.sleep(PAUSE_S)

    async def update(self, is_synced: bool) -> None:
        """A node that is behind could publish a verdict long reversed, so it only withdraws."""
        if self._screened is not self._source.denied.entries:
            self._screened, self._is_whole = self._source.denied.entries, False
            await self._withdraw_denied()
        if not is_synced:
            return
        moved, self._moved = self._moved | self._posts.take_resolved(), set()
        if self._is_whole:
            await self._label(moved)
        else:
            await self._label_all()
            self._is_whole = True
            self.is_ready.set()

    def _note_block(self, outcome: Outcome) -> None:
        events = (each.event for each in outcome.events)
        self._moved.update(event.claim for event in events if isinstance(event, ChallengeMoved))

    async def _withdraw_denied(self) -> None:
        denied = []
        for entry in self._outbox.list_labels():
            await trio.lowlevel.checkpoint()
            if is_uri_denied(self._source, entry.uri) or self._is_check_denied(entry.claim):
                denied.append(entry.uri)
        self._outbox.set_labels((uri, None, ()) for uri in denied)

    async def _label_all(self) -> None:
        database = self._source.replica.store.database
        await self._label([key for _, key in CHECKS_BY_HEIGHT.scan(database, b"")])
        # What counts as one page can change with a release, and leave a label without a subject.
        known = {uri for checks in self._checks.values() for uri in checks.values()}
        stray = {entry.uri for entry in self._outbox.list_labels()} - known - self._checks.keys()
        self._outbox.set_labels((uri, None, ()) for uri in sorted(stray))

    async def _label(self, claims: Iterable[Id]) -> None:
        touched: dict[str, None] = {}
        for claim in claims:
            await trio.lowlevel.checkpoint()
            for subject, uri in self._find_subjects(claim):
                self._checks[subject][claim], touched[subject] = uri, None
        subjects = list(touched)
        for start in range(0, len(subjects), BATCH_SUBJECTS):
            batch = subjects[start : start + BATCH_SUBJECTS]
            self._outbox.set_labels([each for subject in batch for each in self._judge(subject)])
            await trio.lowlevel.checkpoint()

    def _find_subjects(self, claim: Id) -> Iterator[tuple[str, str]]:
        statement = STATEMENTS.require(self._source.replica.view(), claim)
        if statement.quotation and (page := identify_page(statement.url)):
            yield page, read_as_browser(statement.url)
            if not self._is_check_denied(claim) and (post := self._posts.identify(page, claim)):
                yield post, post

    def _judge(self, subject: str) -> Iterator[tuple[str, Label | None, set[Standing]]]:
        state, checks = self._source.replica.view(), self._checks[subject]
        allowed = (each for each in checks if not self._is_check_denied(each))
        histories = [list_findings(state, CLAIMS.require(state, each)) for each in allowed]
        standing = [each[-1] for each in histories if each and each[-1].standing in VALUES]
        earlier = {each.standing for history in histories for each in history}
        earlier = (earlier | {combine(earlier)} if len(checks) > 1 else earlier) & set(VALUES)
        judged = {subject, *(checks[each[0].claim] for each in histories if each)}
        for uri in filter(_PUBLISHABLE.fullmatch, dict.fromkeys([subject, *checks.values()])):
            if uri in judged and not is_uri_denied(self._source, uri):
                yield uri, self._choose_label(uri, standing), earlier
            else:
                yield uri, None, set()

    def _choose_label(self, uri: str, findings: list[Finding]) -> Label | None:
        """A label keeps its check for as long as that bears it out."""
        value = combine(each.standing for each in findings)
        claims = [each.claim for each in findings if value in (each.standing, Standing.MIXED)]
        live = self._outbox.find_label(uri)
        kept = [claim for claim in claims if live and claim == live.claim]
        return Label(value, (kept or claims)[0]) if claims else None

    def _is_check_denied(self, claim: Id | None) -> bool:
        return claim is not None and is_check_denied(self._source, claim)


def is_uri_denied(source: Source, uri: str) -> bool:
    return source.denied.covers_url(link_post(uri) or uri)
