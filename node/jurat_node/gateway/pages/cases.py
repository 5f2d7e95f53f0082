"""A claim's case file: the verdict, the reasons for it, and how it came about."""

from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from jurat_node.exports.linked import dump_json
from jurat_node.formats.forms import Json, to_json
from jurat_node.formats.notation import parse_address, show_timestamp
from jurat_node.gateway.context import Gateway
from jurat_node.gateway.methods import call
from jurat_node.gateway.pages.sheet import Sheet
from jurat_node.gateway.pages.standing import assess_claim, get_verdict, quote_claim
from jurat_node.gateway.pages.text import show_count, show_credits
from jurat_node.views.public import PublicNode
from jurat_node.views.shared import show_event, show_who
from jurat_protocol.claims.hearings import MISQUOTED, REFUTE, UPHOLD
from jurat_protocol.claims.model import DEFENCE, VERACITY_BOND, Verdict
from jurat_protocol.errors import Refusal
from jurat_storage.database import Pruned

MAX_CHALLENGE_PAGES = 5
MAX_EVENTS = 5_000
NEWER = {"correction": "a correction", "version": "a newer version"}
MILESTONES = (
    "claim.corrected",
    "claim.status",
    "claim.spot_check",
    "claim.verdict",
    "challenge.staked",
    "challenge.status",
)
_CHOICES: dict[str, str] = {Verdict.UPHELD: UPHOLD, Verdict.MISQUOTED: MISQUOTED}


class Ruling(NamedTuple):
    """A jury that has spoken."""

    hearing: Json
    panel: Json

    @property
    def verdict(self) -> str:
        return str(self.hearing["verdict"])


class Argument(NamedTuple):
    author: Json
    role: str
    text: str
    evidence: list[Json]


async def read_case(gateway: Gateway, claim_id: str) -> Sheet:
    node = gateway.node
    claim = await _read_claim(node, claim_id)
    standing, rulings = assess_claim(claim), _list_rulings(claim)
    deciding = _find_deciding(claim, rulings)
    overturned = deciding and _find_overturned(deciding, rulings)
    sentences = [standing.meaning]
    if claim["awaits_spot_check"]:
        sentences = ["Nobody challenged it, but the lot may yet send it to a jury."]
    if deciding:
        sentences.append(_tell_votes(deciding.hearing))
    reversal = overturned and f"This overturns an earlier verdict of “{overturned.verdict}”."
    newer = claim["newer"] and f"Its author has since published {NEWER[claim['newer']['change']]}."
    related = (*claim["same_content"], claim["newer"], claim["older"])
    facts = {
        "claim": claim,
        "has_verdict": get_verdict(claim) is not None,
        "explanation": " ".join(sentences),
        "reversal": reversal,
        "newer": newer,
        "arguments": _sort_arguments(claim),
        "reasons": _choose_reasons(deciding) if deciding else [],
        "published": _find_date(node, claim["height"]),
        "history": _read_history(node, claim_id),
        "review": await _read_review(gateway, claim_id),
        "payee": lambda purse: to_json(show_who(node, parse_address(purse))),
    }
    return Sheet(
        "claim.html",
        quote_claim(claim),
        standing,
        " ".join(filter(None, (*sentences, reversal, newer))),
        f"claims/{claim_id}",
        facts,
        mentions=tuple(each["id"] for each in related if each),
        is_indexed=not claim["is_flagged"],
    )


async def _read_claim(node: PublicNode, claim_id: str) -> Json:
    claim = await call(node, "claim_get", {"claim": claim_id})
    for _ in range(MAX_CHALLENGE_PAGES - 1):
        if claim["next"]:
            more = await call(node, "claim_get", {"claim": claim_id, "after": claim["next"]})
            claim["challenges"] += more["challenges"]
            claim["panels"] += more["panels"]
            claim["next"] = more["next"]
    return claim


def _list_rulings(claim: Json) -> list[Ruling]:
    panels = {panel["id"]: panel for panel in claim["panels"]}
    hearings = (each for challenge in claim["challenges"] for each in challenge["hearings"])
    rulings = (Ruling(each, panels[each["panel"]]) for each in hearings if each["verdict"])
    return sorted(rulings, key=lambda ruling: ruling.panel["round"])


def _find_deciding(claim: Json, rulings: list[Ruling]) -> Ruling | None:
    """None also if it could be among challenges that were not read."""
    agreeing = [each for each in rulings if each.verdict == get_verdict(claim)]
    return agreeing[-1] if agreeing and not claim["next"] else None


def _find_overturned(deciding: Ruling, rulings: list[Ruling]) -> Ruling | None:
    earlier = reversed(rulings[: rulings.index(deciding)])
    same_or_none = (deciding.verdict, Verdict.UNDECIDED)
    return next((each for each in earlier if each.verdict not in same_or_none), None)


def _tell_votes(hearing: Json) -> str:
    if not hearing["uphold"] + hearing["refute"] + hearing["misquoted"]:
        return "No jury was found, or none that voted."
    jury = f"{show_count(hearing['seats'], 'juror')} drawn by lot"
    others = f" {hearing['misquoted']} found it misquoted." if hearing["misquoted"] else ""
    return (
        f"Of {jury}{' on appeal' if hearing['appeals'] else ''}, "
        f"{hearing['uphold']} voted to uphold it and {hearing['refute']} to refute it.{others}"
    )


def _choose_reasons(ruling: Ruling) -> list[Json]:
    """Two from the side that won and one dissent, in the order of the draw. No two are alike."""
    distinct: dict[str, Json] = {}
    for seat in ruling.panel["seats"]:
        if seat["choice"] and seat["assessment"]:
            distinct.setdefault(seat["choice"] + seat["assessment"], seat)
    choice = _CHOICES.get(ruling.verdict, REFUTE)
    won = [seat for seat in distinct.values() if seat["choice"] == choice]
    lost = [seat for seat in distinct.values() if seat["choice"] != choice]
    return won[: 1 if ruling.verdict == Verdict.UNDECIDED else 2] + lost[:1]


def _sort_arguments(claim: Json) -> dict[str, list[Argument]]:
    """All that the parties said, by the verdict that each was after."""
    sides: dict[str, list[Argument]] = {Verdict.UPHELD: [], Verdict.REFUTED: []}

    def add_later(side: str, added: Json) -> None:
        sides[side].append(Argument(added["author"], "added", added["text"], added["evidence"]))

    check = claim["check"]
    if claim["evidence"] and not check:
        sides[Verdict.UPHELD].append(Argument(claim["creator"], "cites", "", claim["evidence"]))
    for added in claim["additions"]:
        add_later(
            Verdict.REFUTED if check and check["stance"] == "false" else Verdict.UPHELD, added
        )
    for challenge in claim["challenges"]:
        stakes = challenge["stakes"]
        for stake in stakes:
            if stake["text"] and stake["name"] not in (VERACITY_BOND, DEFENCE):
                role = f"staked {show_credits(stake['amount'])} ({stake['name']})"
                argument = Argument(stake["owner"], role, stake["text"], stake["evidence"])
                sides[stake["side"]].append(argument)
        staked = {stake["owner"]["address"]: stake["side"] for stake in stakes}
        for added in challenge["additions"]:
            # A party with no stake is an earlier winner, who speaks against the reopening.
            unstaked = Verdict(stakes[0]["side"]).opposite
            add_later(staked.get(added["author"]["address"], unstaked), added)
    return sides


def _find_date(node: PublicNode, height: int) -> str | None:
    with suppress(Pruned):
        return show_timestamp(node.replica.head_at(height).time)
    return None


def _read_history(node: PublicNode, claim_id: str) -> list[Json] | None:
    """None if this node cannot tell all of it. These events hold nothing that a user wrote."""
    try:
        logged = list(
            islice(node.replica.store.history.events(bytes.fromhex(claim_id)), MAX_EVENTS)
        )
    except Pruned:
        return None
    milestones = (each for each in logged if each.emitted.event.kind in MILESTONES)
    shown = [to_json(show_event(node, each)) for each in milestones]
    own = [each for each in shown if each["fields"]["claim"] == claim_id]
    return own if len(logged) < MAX_EVENTS else None


async def _read_review(gateway: Gateway, claim_id: str) -> str | None:
    with suppress(Refusal):
        params = {"claim": claim_id, "page": f"{gateway.settings.url}/c/{claim_id}"}
        return dump_json(await call(gateway.node, "export_claim_review", params))
    return None
