"""Fitting the burden of proof to how a network's juries voted on claims of known truth."""

import re
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import msgspec

from jurat_node.formats.forms import InvalidValue
from jurat_node.system.files import guess_code_page
from jurat_node.system.tables import read_table, read_truth
from jurat_protocol.claims.hearings import get_all_panels
from jurat_protocol.claims.model import CHALLENGES, CLAIMS
from jurat_protocol.params.claims import HALF
from jurat_protocol.state import State
from jurat_protocol.values import WHOLE, Id, Share

MAX_KNOWN = 200
ENOUGH_OF_EACH = 10
HIGHEST_MIDPOINT = 700_000
MARGIN = 50_000
COLUMNS = (("claim", "claim_id", "id"), ("truth", "is_true", "true", "label"))


class SharesPlan(msgspec.Struct, frozen=True):
    truths: int
    lies: int
    unheard: list[Id]
    """The listed claims that no jury has decided, which are left out."""
    upholding_truths: float
    """The mean share of a known truth's votes that upheld it."""
    upholding_lies: float
    midpoint: Share
    uphold_share: Share
    unproven_share: Share
    warnings: list[str]


def read_known(path: Path) -> dict[str, bool]:
    """The truth of each listed claim, by its id as it was written."""
    known: dict[str, bool] = {}

    def read_row(claim: str, truth: str) -> tuple[str, bool]:
        if not re.fullmatch(r"(0x)?[0-9a-f]+", claim.lower()):
            raise ValueError(f"the claim is {claim[:40]!r}, and must be an id in hex")
        if (is_true := read_truth(truth)) is None:
            raise ValueError(f"the truth is {truth[:40]!r}, and must be true or false")
        if known.get(claim.lower(), is_true) is not is_true:
            raise ValueError(f"claim {claim[:40]} has the other truth further up")
        if len(known) >= MAX_KNOWN:
            raise ValueError(f"the limit is {MAX_KNOWN} claims")
        return claim.lower(), is_true

    # The cells that are read are ASCII, so a wrong guess garbles only the notes beside them.
    for claim, is_true in read_table(path, COLUMNS, read_row, guess_code_page(path)):
        known[claim] = is_true
    return known


def plan_shares(state: State, truths: Sequence[Id], lies: Sequence[Id]) -> SharesPlan:
    """The shares lie either side of the point halfway between the votes on truths and on lies."""
    if both := sorted(set(truths) & set(lies)):
        raise InvalidValue(f"Claim {both[0].hex()} is listed both as true and as false.")
    shares = {claim: _compute_upholding(state, claim) for claim in (*truths, *lies)}
    on_truths, on_lies = (
        [share for claim in dict.fromkeys(side) if (share := shares[claim]) is not None]
        for side in (truths, lies)
    )
    if not (on_truths and on_lies):
        raise InvalidValue("The list needs a true claim and a false one that juries have decided.")
    high, low = fmean(on_truths), fmean(on_lies)
    midpoint = min(max(round(round((high + low) / 2, 2) * WHOLE), HALF), HIGHEST_MIDPOINT)
    warnings = []
    if min(len(on_truths), len(on_lies)) < ENOUGH_OF_EACH:
        warnings.append(f"With under {ENOUGH_OF_EACH} claims of each kind, this is a rough guess.")
    if high <= low:
        warnings.append("These juries uphold lies as readily as truths. No shares mend that.")
    return SharesPlan(
        truths=len(on_truths),
        lies=len(on_lies),
        unheard=[claim for claim, share in shares.items() if share is None],
        upholding_truths=round(high, 4),
        upholding_lies=round(low, 4),
        midpoint=midpoint,
        uphold_share=midpoint + MARGIN,
        unproven_share=min(WHOLE - (midpoint - MARGIN), HALF),
        warnings=warnings,
    )


def _compute_upholding(state: State, claim: Id) -> float | None:
    """Over all its juries, so that a claim counts once however often it was heard."""
    challenges = (CHALLENGES.require(state, each) for each in CLAIMS.find(state, claim).challenges)
    panels = (panel for each in challenges for panel in get_all_panels(state, each))
    tallies = [panel.count_votes() for panel in panels if panel.decision]
    return sum(uphold for uphold, *_ in tallies) / sum(map(sum, tallies)) if tallies else None
