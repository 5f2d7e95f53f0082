"""Follows the vault's log through finalized blocks, and holds it against the vault's own state."""

from bisect import bisect_left
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Self

import msgspec
from msgspec.structs import replace

from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_bytes, write_private
from jurat_node.vault.abi import Emitted
from jurat_node.vault.endpoint import Block
from jurat_node.vault.vault import Due, Status, Vault, read_signers
from jurat_protocol.signatures import SIGNATURE_BYTES
from jurat_protocol.values import Count, Hash
from jurat_protocol.vault.books import Deposit
from jurat_protocol.vault.messages import (
    EMPTY_INBOX,
    MAX_SIGNERS,
    VaultSigner,
    extend_inbox,
    hash_signers,
)
from jurat_protocol.vault.signers import SignerSet, Slots

MAX_PAGES_IN_A_LOOK = 100
MAX_DOUBTS = 2
MAX_OPEN_ENTRIES = 200_000
"""Deposits that wait to be minted, eras and roots. Only a lying endpoint has so many."""
MAX_PAYMENTS = 5_000_000

_DIFFERS = "is lying: the {} in its logs are not those in the vault's state"


class FinalityBroke(NodeError):
    """A block that was final has been replaced, or the node can no longer tell."""


class Posting(msgspec.Struct, frozen=True):
    era: Count
    root: Hash
    size: int
    signatures: Slots


class Announcement(msgspec.Struct, frozen=True):
    era: Count
    successors: tuple[VaultSigner, ...]
    signatures: Slots


class Era(msgspec.Struct, frozen=True):
    signers: tuple[VaultSigner, ...]
    is_unfreezing: bool


class Journal(msgspec.Struct):
    """What the vault's log says up to a block, less what no longer matters."""

    block: int
    hash: bytes = b""
    """The block's, once the journal has been found to match the vault there."""
    count: Count = 0
    inbox: Hash = EMPTY_INBOX
    deposits: list[Deposit] = []
    """Those that the network had not minted."""
    eras: list[Era] = []
    postings: list[Posting] = []
    announcement: Announcement | None = None
    paid: dict[int, int] = {}

    def copy(self) -> Self:
        lists = {name: list(getattr(self, name)) for name in ("deposits", "eras", "postings")}
        return replace(self, paid=dict(self.paid), **lists)

    def enter(self, event: Emitted) -> None:
        fields = event.fields
        match event.name:
            case "Deposited":
                self.deposits.append(Deposit(**fields))
                self.inbox = extend_inbox(self.inbox, **fields)
                self.count += 1
            case "Paid":
                self.paid[fields["number"]] = self.paid.get(fields["number"], 0) + fields["amount"]
            case "Posted":
                slots = _read_slots(fields["signatures"])
                self.postings.append(Posting(fields["era"], fields["root"], fields["size"], slots))
            case "Announced":
                successors, slots = read_signers(fields["next"]), _read_slots(fields["signatures"])
                self.announcement = Announcement(fields["era"], successors, slots)
            case "EraBegan":
                self.eras.append(Era(read_signers(fields["signers"]), fields["afterFreeze"]))
                self.announcement = None
                if fields["afterFreeze"]:
                    self.postings.clear()

    def list_eras(self) -> list[SignerSet]:
        return [SignerSet(number, era.signers) for number, era in enumerate(self.eras)]

    def find_difference(self, status: Status) -> str | None:
        signers = hash_signers(self.eras[-1].signers) if self.eras else None
        announced = hash_signers(self.announcement.successors) if self.announcement else bytes(32)
        pairs = {
            "deposits": ((self.count, self.inbox), (status.deposits, status.inbox)),
            "signers": ((len(self.eras) - 1, signers), (status.era, status.signers)),
            "handovers": (announced, status.next_signers),
            "roots": (self.postings[-1].size if self.postings else 0, status.size),
            "payments": (sum(self.paid.values()), status.paid),
        }
        return next((name for name, (ours, theirs) in pairs.items() if ours != theirs), None)


@dataclass(frozen=True)
class Point:
    """The vault at one block."""

    block: Block
    status: Status
    journal: Journal


@dataclass(frozen=True)
class Observation:
    final: Point
    """All that the node ever votes on."""
    latest: Point
    """Where a theft shows first."""
    ripe: list[Posting]
    last_due: Due
    """That of the newest root."""


class Follower:
    def __init__(self, vault: Vault, file: Path) -> None:
        self._vault, self._endpoint, self._file = vault, vault.endpoint, file
        self._journal: Journal | None = None
        self._draft: Journal | None = None
        self._is_checked = False
        self._doubts = 0

    @property
    def block(self) -> int | None:
        """How far the log has been read."""
        return journal.block if (journal := self._draft or self._journal) else None

    def look(self, minted: Count) -> Observation | None:
        """None while there is more of the log to read. Blocks, so run it in a thread."""
        self._journal = self._journal or _load(self._file)
        self._vault.check_chain()
        final, latest = self._endpoint.get_block("finalized"), self._endpoint.get_block("latest")
        self._check_finality(final, latest)
        if not self._is_checked:
            self._vault.check(final)
            self._is_checked = True
        if (settled := self._read_to(final, minted)) is None:
            return None
        journal = settled.journal.copy()
        pages = self._vault.contract.page_events(final.number + 1, latest.number)
        for _, events in islice(pages, MAX_PAGES_IN_A_LOOK):
            self._enter(journal, events, minted)
        newest = Point(latest, self._vault.get_status(latest), journal)
        postings = journal.postings
        get_due = cache(lambda posting: self._vault.get_due(posting.root, latest))
        ripe = bisect_left(postings, True, key=lambda each: not get_due(each).has_passed(latest))
        last_due = get_due(postings[-1]) if postings else Due(0, 0)
        return Observation(settled, newest, postings[:ripe], last_due)

    def drop(self, postings: Collection[Posting]) -> None:
        if journal := self._journal:
            older = [each for each in journal.postings[:-1] if each not in postings]
            journal.postings = older + journal.postings[-1:]

    def doubt(self) -> None:
        """The next look reads the whole log again, since a lie may have got into the journal."""
        self._doubts = MAX_DOUBTS

    def forget(self) -> None:
        """Start afresh, with no block known to be final."""
        self._file.unlink(missing_ok=True)
        self._journal, self._draft, self._is_checked = None, None, False

    def _check_finality(self, final: Block, latest: Block) -> None:
        if (known := self._journal) is None:
            return
        if known.block <= latest.number:
            found = final if final.number == known.block else self._endpoint.get_block(known.block)
            if found.hash != known.hash:
                raise FinalityBroke(
                    f"Finality broke. Block {known.block} was final as 0x{known.hash.hex()}, and "
                    f"{self._endpoint.host} now gives 0x{found.hash.hex()} for it."
                )
        if final.number < known.block:
            raise self._endpoint.blame(f"is behind: block {known.block} was final already")

    def _read_to(self, final: Block, minted: Count) -> Point | None:
        """The draft outlives a failure, so that a rate limit cannot undo a long read."""
        if self._draft is None or self._draft.block > final.number:
            known = self._journal if self._doubts < MAX_DOUBTS else None
            self._draft = known.copy() if known else Journal(self._vault.get_birth(final) - 1)
        draft = self._draft
        pages = self._vault.contract.page_events(draft.block + 1, final.number)
        for end, events in islice(pages, MAX_PAGES_IN_A_LOOK):
            self._draft = None
            self._enter(draft, events, minted)
            draft.block, self._draft = int(end), draft
        if draft.block < final.number:
            return None
        status, self._draft = self._vault.get_status(final), None
        if difference := draft.find_difference(status):
            self._doubts += 1
            raise self._endpoint.blame(_DIFFERS.format(difference))
        if draft.hash != final.hash:
            draft.hash = bytes(final.hash)
            write_private(self._file, msgspec.msgpack.encode(draft))
        self._journal, self._doubts = draft, 0
        return Point(final, status, draft)

    def _enter(self, journal: Journal, events: Iterable[Emitted], minted: Count) -> None:
        for event in events:
            if event.name == "EraBegan" and not journal.eras:
                self._vault.check_birth(event)
            journal.enter(event)
        journal.deposits = [each for each in journal.deposits if each.number >= minted]
        if len(journal.deposits) + len(journal.eras) + len(journal.postings) > MAX_OPEN_ENTRIES:
            raise self._endpoint.blame(f"shows over {MAX_OPEN_ENTRIES} open deposits and roots")
        if len(journal.paid) > MAX_PAYMENTS:
            raise self._endpoint.blame(f"shows over {MAX_PAYMENTS} paid withdrawals")


def read_latest(vault: Vault, file: Path) -> Journal:
    """For a command: the log up to the latest block, from where the node has got to."""
    latest = vault.endpoint.get_block("latest")
    vault.check(latest)
    status, kept = vault.get_status(latest), _load(file)
    for journal in (*([kept] if kept else []), Journal(vault.get_birth(latest) - 1)):
        for _, events in vault.contract.page_events(journal.block + 1, latest.number):
            for event in events:
                journal.enter(event)
        if (difference := journal.find_difference(status)) is None:
            return journal
    raise vault.endpoint.blame(_DIFFERS.format(difference))


def _load(file: Path) -> Journal | None:
    if not file.exists():
        return None
    try:
        return msgspec.msgpack.decode(read_bytes(file), type=Journal)
    except msgspec.DecodeError:
        raise FinalityBroke(f"{file} is damaged, so the last final block is lost.") from None


def _read_slots(signatures: tuple[bytes, ...]) -> Slots:
    return tuple(each if len(each) == SIGNATURE_BYTES else b"" for each in signatures[:MAX_SIGNERS])
