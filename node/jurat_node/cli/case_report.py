"""A claim's whole case, told in the order in which it happened."""

from collections.abc import Iterable, Sequence

from jurat_node.cli.ballots import print_panel
from jurat_node.cli.output import Output, due, files, short, who
from jurat_node.formats.notation import show_purse
from jurat_node.formats.text import excerpt
from jurat_node.views.challenges import (
    AdditionView,
    AppealOffer,
    ChallengeView,
    StakeView,
)
from jurat_node.views.checks import RevisionView
from jurat_node.views.claims import CAVEATS, ClaimSummary, ClaimView
from jurat_node.views.hearings import FeesView, HearingView, VotesNeeded
from jurat_node.views.shared import Who
from jurat_protocol.claims.checking import CHECKING_BOND
from jurat_protocol.claims.model import DEFENCE, ChallengeStatus, Payout
from jurat_protocol.claims.reopening import ANSWERING_BOND
from jurat_protocol.values import Purse, show_amount
from jurat_storage.pages import read_as_browser

CLAIM_QUESTION = "Does the evidence show that the claim is true?"
CHECK_QUESTION = (
    "Does the evidence show that the quoted statement is true? "
    "If it was not said as quoted, vote misquoted."
)


def print_case(out: Output, claim: ClaimView) -> None:
    out.fields(
        claim=claim.id.hex(),
        text=claim.text,
        status=describe_status(claim),
        meaning=CAVEATS.get(claim.verdict or claim.status),
        **_describe_origin(claim),
        bond=show_amount(claim.bond),
        at_risk=show_amount(claim.at_risk) if 0 < claim.at_risk < claim.bond else None,
        reopening_bond=claim.reopening_bond and show_amount(claim.reopening_bond),
        filing_ends=due(claim.filing_ends) if claim.takes_challenges else None,
        next_hearing=due(claim.next_hearing),
        waiting_for=_describe_wait(claim),
        url=read_as_browser(claim.url),
        topic=claim.topic,
        **{"appears_in" if claim.check else "evidence": files(claim.evidence)},
        added=_describe_additions(claim.additions),
        newer=_describe_revision(claim.newer),
        older=_describe_revision(claim.older),
        rank=f"{claim.rank:.2f}. {claim.why}",
    )
    print_precedents(out, claim.same_content)
    rounds = {panel.id: panel.round for panel in claim.panels}
    unheard = max(rounds.values(), default=0) + 1
    for challenge in sorted(
        claim.challenges, key=lambda c: rounds[c.hearings[0].panel] if c.hearings else unheard
    ):
        _print_challenge(out, claim, challenge)


def _describe_origin(claim: ClaimView) -> dict[str, str]:
    if (check := claim.check) is None:
        return {"creator": who(claim.creator)}
    checker = f"{who(claim.creator)}, who staked that it is {check.stance}"
    return {"attributed_to": check.speaker, "said_on": check.date, "checker": checker}


def _describe_revision(other: RevisionView | None) -> str | None:
    return f"{short(other.id)} ({other.change}): {excerpt(other.text)}" if other else None


def describe_status(claim: ClaimSummary) -> str:
    status = f"{claim.status}, flagged as spam" if claim.is_flagged else claim.status
    if claim.verdict is not None and claim.verdict.value != claim.status:
        status += f" ({claim.verdict} so far)"
    if claim.check:
        status += f", checked as {claim.check.stance}"
    return f"{status}, superseded by its creator" if claim.corrected_by else status


def _describe_wait(claim: ClaimView) -> str | None:
    if claim.awaits_spot_check:
        return "the beacon, which may pick it for a spot check"
    case = "check" if claim.check and claim.verdict is None else "reopening"
    return f"an answer to the {case}" if claim.takes_answer else None


def describe_votes(needed: VotesNeeded) -> str:
    unproven = f", {needed.unproven} against to leave it unproven" if needed.unproven else ""
    return f"{needed.upheld} to uphold, {needed.refuted} against to refute{unproven}"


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
    elif challenge.stakes[0].name == CHECKING_BOND:
        kind = "Check"
    elif challenge.is_spot_check:
        kind = "Spot check"
    is_final = challenge.status is ChallengeStatus.SETTLED
    waiving = ", ".join(map(who, challenge.waiving))
    out.heading(f"{kind} {short(challenge.id)} by {who(challenge.challenger)}")
    out.fields(
        status=challenge.status,
        text=challenge.text,
        evidence=files(challenge.evidence),
        answer="\n".join(_describe_stake(s) for s in challenge.stakes if s.name == ANSWERING_BOND),
        added=_describe_additions(challenge.additions),
        earlier_winners=", ".join(map(who, challenge.voices)),
        ready=waiving if challenge.status is ChallengeStatus.QUEUED else None,
        waived_by=waiving if challenge.verdict else None,
        conceded_by=challenge.conceded_by and who(challenge.conceded_by),
        payouts=challenge.conceded_by
        and _describe_payouts(challenge.payouts, (stake.owner for stake in challenge.stakes)),
        verdict=challenge.verdict and f"{challenge.verdict}{'' if is_final else ', not yet final'}",
        appeal=appeal
        and f"open to {' or '.join(map(who, appeal.speakers)) if appeal.appellant else 'anyone'} "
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
    needed, is_shrunk = hearing.needed, hearing.seats < hearing.full_seats
    out.fields(
        on_appeal_by="".join(map(_describe_stake, appeals)),
        shrunk=f"from {hearing.full_seats} seats, to fit the pool" if is_shrunk else None,
        question=None if hearing.verdict else CHECK_QUESTION if claim.check else CLAIM_QUESTION,
        votes_needed=needed and describe_votes(needed),
        waits_for_jurors=hearing.waits_until and f"who are busy; stops {due(hearing.waits_until)}",
        over_at_the_latest=due(hearing.ends),
        capture_risk=needed and _describe_risks(hearing, needed),
        expert_seats=hearing.expert_seats or None,
        reviews_end=due(hearing.reviews_end),
        payouts=_describe_payouts(hearing.payouts, people),
        fees=hearing.fees and _describe_fees(hearing.fees, people),
    )


def _describe_risks(hearing: HearingView, needed: VotesNeeded) -> str:
    chances = (
        f"if {risk.colluders} of {hearing.pool} collude, the chances are {risk.uphold_lie:.2g} "
        f"and {risk.cost_honest_bond:.2g}"
        for risk in hearing.collusion
    )
    sinking = needed.unproven or needed.refuted
    both = f"{needed.upheld} colluders uphold a lie, and {sinking} cost an honest creator the bond"
    return "\n".join(dict.fromkeys((both, *chances)))


def _describe_fees(fees: FeesView, people: Iterable[Who]) -> str:
    if fees.payouts is None:
        return f"{show_amount(fees.total)}, held until the reviews end"
    return _describe_payouts(fees.payouts, people)


def _describe_payouts(payouts: Sequence[Payout], people: Iterable[Who]) -> str:
    names: dict[Purse, str] = {person.address: who(person) for person in people}

    def name(payout: Payout) -> str:
        if payout.role == "jury":
            return "the jury's fees"
        return f"{names.get(payout.to) or show_purse(payout.to)} ({payout.role})"

    return "\n".join(f"{show_amount(each.amount)} to {name(each)}" for each in payouts)


def _describe_stake(stake: StakeView) -> str:
    said = f"{who(stake.owner)}, staking {show_amount(stake.amount)}: {stake.text}"
    return f"{said}\n{files(stake.evidence)}".rstrip()


def _describe_additions(additions: Sequence[AdditionView]) -> str:
    return "\n".join(f"{who(a.author)}: {a.text}\n{files(a.evidence)}".rstrip() for a in additions)
