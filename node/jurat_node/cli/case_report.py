"""A claim's whole case, told in the order in which it happened."""

from collections.abc import Sequence

from jurat_node.cli.ballots import print_panel
from jurat_node.cli.output import Output, due, files, short, who
from jurat_node.formats.notation import show_purse
from jurat_node.formats.text import excerpt
from jurat_node.views.challenges import (
    AdditionView,
    AppealOffer,
    ChallengeView,
    HearingView,
    StakeView,
)
from jurat_node.views.claims import ClaimSummary, ClaimView
from jurat_protocol.claims.model import DEFENCE, ChallengeStatus
from jurat_protocol.claims.reopening import ANSWERING_BOND
from jurat_protocol.values import show_amount
from jurat_storage.pages import read_as_browser


def print_case(out: Output, claim: ClaimView) -> None:
    out.fields(
        claim=claim.id.hex(),
        text=claim.text,
        status=describe_status(claim),
        creator=who(claim.creator),
        bond=show_amount(claim.bond),
        filing_ends=due(claim.filing_ends) if claim.takes_challenges else None,
        next_hearing=due(claim.next_hearing),
        waiting_for="an answer to the reopening" if claim.takes_answer else None,
        url=read_as_browser(claim.url),
        topic=claim.topic,
        evidence=files(claim.evidence),
        added=_describe_additions(claim.additions),
        rank=f"{claim.rank:.2f}. {claim.why}",
    )
    print_precedents(out, claim.same_content)
    rounds = {panel.id: panel.round for panel in claim.panels}
    unheard = max(rounds.values(), default=0) + 1
    for challenge in sorted(
        claim.challenges, key=lambda c: rounds[c.hearings[0].panel] if c.hearings else unheard
    ):
        _print_challenge(out, claim, challenge)


def describe_status(claim: ClaimSummary) -> str:
    status = f"{claim.status}, flagged as spam" if claim.is_flagged else claim.status
    if claim.verdict is None or claim.verdict.value == claim.status:
        return status
    return f"{status} ({claim.verdict} so far)"


def describe_win(appeal: AppealOffer) -> str:
    return (
        f"get back {show_amount(appeal.saved + appeal.bond)} in bonds, "
        f"win {show_amount(appeal.prize)} of the other side's, "
        f"and pay {show_amount(appeal.jury_costs)} for juries"
    )


def print_precedents(out: Output, claims: Sequence[ClaimSummary]) -> None:
    if claims:
        out.heading("Juries have spoken on the same text")
        rows = (
            (short(c.id), describe_status(c), who(c.creator), excerpt(read_as_browser(c.url)))
            for c in claims
        )
        out.table(["claim", "status", "creator", "url"], rows, "")


def _print_challenge(out: Output, claim: ClaimView, challenge: ChallengeView) -> None:
    kind, appeal = "Reopening" if challenge.is_reopening else "Challenge", challenge.appeal
    if challenge.stakes[0].name == DEFENCE:
        kind = f"Accusation of {who(challenge.stakes[0].owner)}:"
    is_final = challenge.status is ChallengeStatus.SETTLED
    out.heading(f"{kind} {short(challenge.id)} by {who(challenge.challenger)}")
    out.fields(
        status=challenge.status,
        text=challenge.text,
        evidence=files(challenge.evidence),
        answer="".join(_describe_stake(s) for s in challenge.stakes if s.name == ANSWERING_BOND),
        added=_describe_additions(challenge.additions),
        verdict=challenge.verdict and f"{challenge.verdict}{'' if is_final else ', not yet final'}",
        appeal=appeal
        and f"open to {who(appeal.appellant) if appeal.appellant else 'anyone'} "
        f"for {show_amount(appeal.bond)} credits; ends {due(appeal.ends)}",
        if_it_wins=appeal and describe_win(appeal),
        settles=due(challenge.settles),
    )
    for hearing in challenge.hearings:
        _print_hearing(out, claim, challenge, hearing)


def _print_hearing(
    out: Output, claim: ClaimView, challenge: ChallengeView, hearing: HearingView
) -> None:
    panel = next(panel for panel in claim.panels if panel.id == hearing.panel)
    print_panel(out, panel)
    appeals = (each for each in challenge.stakes if 0 < each.appeals == hearing.appeals)
    people = [*(s.owner for s in challenge.stakes), *(s.juror for s in panel.seats)]
    names = {person.address: who(person) for person in people}
    risks = (f"{r.exact:.2g} if {r.colluders} of {hearing.pool} collude" for r in hearing.collusion)
    out.fields(
        on_appeal_by="".join(map(_describe_stake, appeals)),
        capture_risk=", ".join(risks),
        expert_seats=hearing.expert_seats or None,
        reviews_end=due(hearing.reviews_end),
        payouts="\n".join(
            f"{show_amount(each.amount)} to {names.get(each.to) or show_purse(each.to)} "
            f"({each.role})"
            for each in hearing.payouts
        ),
    )


def _describe_stake(stake: StakeView) -> str:
    said = f"{who(stake.owner)}, staking {show_amount(stake.amount)}: {stake.text}"
    return f"{said}\n{files(stake.evidence)}".rstrip()


def _describe_additions(additions: Sequence[AdditionView]) -> str:
    return "\n".join(f"{who(a.author)}: {a.text}\n{files(a.evidence)}".rstrip() for a in additions)
