"""A claim in short, and with its whole case."""

import math
from collections.abc import Iterator
from itertools import islice

from msgspec.structs import asdict

from jurat_node.views.challenges import AdditionView, ChallengeView, show_additions, show_challenge
from jurat_node.views.checks import CheckView, RevisionView, show_check, show_revision
from jurat_node.views.exhibits import ExhibitView, show_exhibits
from jurat_node.views.flags import is_flagged
from jurat_node.views.pages import Cursor, View, paginate
from jurat_node.views.panels import PanelView, show_panel
from jurat_node.views.shared import DueView, Who, find_time, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.claims.corrections import NEWER, OLDER, Change
from jurat_protocol.claims.hearings import get_all_panels
from jurat_protocol.claims.model import (
    CHALLENGES,
    CLAIMS,
    STATEMENTS,
    Challenge,
    Claim,
    ClaimStatus,
    Verdict,
    is_filing_open,
)
from jurat_protocol.claims.quotations import Stance
from jurat_protocol.claims.reopening import (
    SETTLED,
    compute_reopening_bond,
    find_unanswered,
    get_reopening_side,
)
from jurat_protocol.state import State, ordinal
from jurat_protocol.values import CREDIT, Amount, Count, Id, Timestamp, show_amount
from jurat_storage.cache import Cache
from jurat_storage.indexes import claims as indexes
from jurat_storage.wording import wording_term

MAX_EARLIER = 20
CAVEATS: dict[str, str] = {
    Verdict.UNPROVEN: "The evidence did not show it to be true, but no majority found it false.",
    ClaimStatus.CONCEDED: "Its creator gave it up under challenge. That is no verdict.",
    Verdict.MISQUOTED: "It was not said as quoted. That makes it neither true nor false.",
}
"""What to say beside an outcome that a reader could take for `false`."""

_WORDINGS: Cache[bytes] = Cache(4 * 1024 * 1024, len)


class _Extras(View, frozen=True, kw_only=True):
    """These go by keyword, so that they follow the fields of a summary and of a whole claim."""

    check: CheckView | None = None
    corrected_by: Change | None = None
    """What its creator has linked it to. No id, or denying that claim would hide this one too."""
    time: Timestamp | None = None
    """Of its publication. Null if this node's log starts later."""


class ClaimSummary(_Extras, frozen=True):
    id: Id
    creator: Who
    height: Count
    status: ClaimStatus
    verdict: Verdict | None
    """The last word of a jury, shown as soon as it is spoken."""
    is_final: bool
    """Whether that verdict is beyond appeal, and no challenge to the claim is open."""
    bond: Amount
    text: str
    url: str
    topic: str
    is_flagged: bool
    """Whether a curation market flags it as spam."""
    rank: float
    why: str


class ClaimView(ClaimSummary, frozen=True):
    evidence: list[ExhibitView]
    additions: list[AdditionView]
    filing_ends: DueView | None
    takes_challenges: bool
    takes_answer: bool
    """A reopening or a check waits for someone to stake on the other side."""
    next_hearing: DueView | None
    challenges: list[ChallengeView]
    """One page of them and the reopenings, in the order filed."""
    panels: list[PanelView]
    """Those that heard these challenges."""
    next: Cursor | None
    same_content: list[ClaimSummary]
    """The first 20 other claims with this text on which a jury has spoken."""
    at_risk: Amount = 0
    """What escrow holds of the bond. A jury that decides nothing is paid from it in part."""
    awaits_spot_check: bool = False
    """Its period has ended unchallenged, and the beacon may yet send it to a jury."""
    reopening_bond: Amount | None = None
    """What it takes to reopen it, if it can be."""
    reopening_side: Verdict | None = None
    """The side on which a reopening would stake."""
    newer: RevisionView | None = None
    older: RevisionView | None = None
    """The claim that this one corrects or updates."""


def show_claim(source: Source, claim: Id, after: Cursor | None, limit: int) -> ClaimView:
    state = source.replica.view()
    found = CLAIMS.find(state, claim)
    page = paginate(_read_challenges(state, found, after or b""), limit)
    panels = (panel for each in page.items for panel in get_all_panels(state, each))
    wording = _get_wording(state, claim)
    others = (each for _, each in find_judged(source, state, wording) if each.id != claim)
    return ClaimView(
        **asdict(summarise_claim(source, state, found)),
        evidence=show_exhibits(source, state, claim, STATEMENTS.require(state, claim).evidence),
        additions=show_additions(source, state, claim),
        filing_ends=None if found.filing_ends is None else show_due(source, found.filing_ends),
        takes_challenges=is_filing_open(state, found),
        takes_answer=find_unanswered(state, found) is not None,
        next_hearing=None if found.next_call is None else show_due(source, found.next_call),
        challenges=[show_challenge(source, state, each) for each in page.items],
        panels=[
            show_panel(source, state, panel) for panel in sorted(panels, key=lambda p: p.round)
        ],
        next=page.next,
        same_content=list(islice(others, MAX_EARLIER)),
        at_risk=found.at_risk,
        awaits_spot_check=found.awaits_draw,
        reopening_bond=compute_reopening_bond(state, found) if found.status in SETTLED else None,
        reopening_side=get_reopening_side(found) if found.status in SETTLED else None,
        newer=show_revision(state, NEWER.get(state, claim)),
        older=show_revision(state, OLDER.get(state, claim)),
    )


def summarise_claim(source: Source, state: State, claim: Claim) -> ClaimSummary:
    statement, bond = STATEMENTS.require(state, claim.id), indexes.get_ranked_bond(claim)
    newer = NEWER.get(state, claim.id)
    return ClaimSummary(
        id=claim.id,
        creator=show_who(source, claim.creator),
        height=claim.height,
        time=find_time(source, claim.height),
        status=claim.status,
        verdict=claim.verdict,
        is_final=claim.verdict is not None and not claim.open_challenges,
        bond=claim.bond,
        text=statement.text,
        url=statement.url,
        topic=statement.topic,
        is_flagged=is_flagged(source, claim.id),
        rank=math.copysign(math.log2(1 + abs(bond) / CREDIT), bond),
        why=_explain_rank(claim) + _warn_of_refuted_copy(source, state, claim),
        check=show_check(state, claim),
        corrected_by=None if newer is None else newer.change,
    )


def _read_challenges(
    state: State, claim: Claim, after: Cursor
) -> Iterator[tuple[bytes, Challenge]]:
    for place, challenge in enumerate(claim.challenges):
        if ordinal(place) > after:
            yield ordinal(place), CHALLENGES.require(state, challenge)


def _explain_rank(claim: Claim) -> str:
    bond = show_amount(claim.bond)
    if claim.status is ClaimStatus.RETRACTED:
        return "Retracted, so no bond counts."
    if claim.status is ClaimStatus.CONCEDED:
        return "Its creator conceded, so its bond counts neither for it nor against it."
    if not claim.bond:
        return "No bond was ever at risk."
    if claim.verdict is Verdict.MISQUOTED:
        return "A jury found it misquoted, so no bond counts."
    if claim.stance is Stance.FALSE and claim.verdict in (None, Verdict.UNDECIDED):
        return "It is checked as false and no jury has decided, so no bond counts."
    if claim.stance and claim.verdict in (Verdict.REFUTED, Verdict.UPHELD):
        rank = f"-log2(1 + {bond})" if claim.verdict is Verdict.REFUTED else f"log2(1 + 2 * {bond})"
        return f"A jury {claim.verdict} the quoted statement, under a bond of {bond}: {rank}."
    if claim.verdict is Verdict.REFUTED:
        return f"A jury refuted it, so its bond counts against it: -log2(1 + {bond})."
    if claim.verdict is Verdict.UNPROVEN:
        return "A jury left it unproven, so its bond counts neither for it nor against it."
    if claim.verdict is Verdict.UPHELD:
        return f"A jury upheld it, so its bond counts twice: log2(1 + 2 * {bond})."
    is_held = claim.holds_bond or (claim.stance and claim.open_challenges)
    return f"A bond of {bond} {'is' if is_held else 'was'} at risk: log2(1 + {bond})."


def _warn_of_refuted_copy(source: Source, state: State, claim: Claim) -> str:
    wording = _get_wording(state, claim.id)
    entries = indexes.JUDGED_BY_CONTENT.scan(source.replica.store.database, wording)
    for _, key in islice(entries, MAX_EARLIER):
        if key != claim.id and CLAIMS.require(state, key).verdict is Verdict.REFUTED:
            return " Another claim with the same text was refuted."
    return ""


def _get_wording(state: State, claim: Id) -> bytes:
    """Remembered, since a page can list 500 long texts, and a claim's text never changes."""
    if (wording := _WORDINGS.get(claim)) is None:
        wording = wording_term(STATEMENTS.require(state, claim).text)
        _WORDINGS.put(claim, wording)
    return wording


def find_judged(
    source: Source, state: State, content: bytes, after: Cursor | None = None
) -> Iterator[tuple[bytes, ClaimSummary]]:
    """`content` is the `wording_term` of their text."""
    for at, key in indexes.JUDGED_BY_CONTENT.scan(source.replica.store.database, content, after):
        yield at, summarise_claim(source, state, CLAIMS.require(state, key))
