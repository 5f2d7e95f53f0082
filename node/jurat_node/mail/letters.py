"""What the letters say. Nothing here is a user's text, which only `message` adds."""

from collections.abc import Iterator
from datetime import UTC, datetime

from jurat_node.analysis.agenda import DutyStatus, Entry, list_agenda
from jurat_node.mail.book import CONFIRM_WITHIN, Letter, Subscription
from jurat_node.views.shared import show_due
from jurat_node.views.source import Source
from jurat_protocol.claims.announcement import VerdictReached
from jurat_protocol.claims.model import CLAIMS, ChallengeMoved, ChallengeStatus, Verdict
from jurat_protocol.juries.ballots import RevealBallot
from jurat_protocol.juries.deposits import ESCROWS
from jurat_protocol.juries.model import get_latest_panel
from jurat_protocol.state import State
from jurat_protocol.values import (
    DAY,
    SECOND,
    Address,
    Period,
    Timestamp,
    digest,
    show_address,
    show_amount,
)

NEWS_FOR = 3 * DAY
"""An older verdict is not mailed."""

Outcome = VerdictReached | ChallengeMoved

_SUBJECTS = {
    "ballot.seal": "You have been drawn for a jury",
    "ballot.reveal": "Come back to open your ballot",
    "claim.evidence": "Your case is contested, and you can add evidence",
    "claim.ready": "The other side is ready for the jury",
    "claim.appeal": "You can appeal",
    "claim.answer": "A case that went your way is reopened",
    "claim.challenge": "You can file your challenge again",
    "market.bet": "What you published is flagged",
    "recovery.object": "Your guardians are moving your account to another key",
}
_VERDICTS = {
    Verdict.UPHELD: "the claim is upheld",
    Verdict.REFUTED: "the claim is refuted",
    Verdict.UNPROVEN: "the claim is not proven",
    Verdict.UNDECIDED: "the jury did not decide",
}
ENDINGS = {
    ChallengeStatus.CONCEDED: "One side has conceded your case",
    ChallengeStatus.DISMISSED: "A challenge in your case is dismissed",
}


def write_question(new: Subscription, url: str) -> Letter:
    body = (
        f"Someone at {url} has asked that the summonses of this account come to you:\n\n"
        f"{show_address(new.account)}\n\n"
        f"If that was you, confirm it within {CONFIRM_WITHIN // DAY} days:\n\n"
        f"{url}/mail/confirm/{new.code}\n\n"
        "If it was not, do nothing. Your address will be deleted."
    )
    subject, expires = "Confirm your address for summonses", new.asked + CONFIRM_WITHIN
    return Letter(digest("question", new.token), new.token, b"", subject, body, expires)


def write_summonses(
    source: Source, reader: Subscription, url: str, notice: Period
) -> Iterator[Letter]:
    """For all that needs the reader in person: a letter, and a reminder that ripens later."""
    state = source.replica.view()
    for entry in list_agenda(state, source.replica.store.database, reader.account):
        duty, is_coming = entry.duty, entry.status is DutyStatus.COMING
        if entry.is_automatic and (is_coming or duty.kind != RevealBallot.kind):
            continue
        due = show_due(source, duty.due)
        subject = "Your case is going before a jury" if is_coming else _name_duty(entry)
        is_on_claim = CLAIMS.get(state, duty.subject) is not None
        link = f"{url}/#/claims/{duty.subject.hex()}" if is_on_claim else f"{url}/#/inbox"
        body = _describe_duty(entry, subject, due.expected, link)
        topic = digest("duty", reader.token, duty.kind, duty.subject, entry.occasion)
        first = Letter(topic, reader.token, topic, subject, body, due.expected, duty.subject, True)
        if not _is_in_escrow(state, entry, reader.account):
            yield first
        if not is_coming:
            # Where the whole period is short, the reminder would else come with the summons.
            ripe = duty.due - min(notice, due.left // 2)
            subject = f"Deadline near: {subject}"
            yield first._replace(id=digest("reminder", topic), subject=subject, ripe=ripe)


def write_outcome(event: Outcome, time: Timestamp, reader: Subscription, url: str) -> Letter:
    if isinstance(event, VerdictReached):
        stage = "Final verdict" if event.is_final else "Verdict"
        subject = f"{stage}: {_VERDICTS[event.verdict]}"
        news = (
            f"{subject}. Of {event.seats} jurors, {event.uphold} voted to uphold and "
            f"{event.refute} to refute. "
            + ("The bonds are settled." if event.is_final else "It is not final yet.")
        )
    else:
        subject = ENDINGS[event.status]
        news = f"{subject}."
    body = f"{news}\n\nRead the case:\n{url}/c/{event.claim.hex()}"
    letter_id, expires = digest("outcome", reader.token, event.kind, event), time + NEWS_FOR
    return Letter(letter_id, reader.token, event.challenge, subject, body, expires, event.claim)


def _name_duty(entry: Entry) -> str:
    return _SUBJECTS.get(entry.duty.kind, "Something waits in your inbox")


def _describe_duty(entry: Entry, subject: str, due: Timestamp, link: str) -> str:
    duty = entry.duty
    when = datetime.fromtimestamp(due // SECOND, UTC).strftime("%A %d %B %Y, %H:%M UTC")
    terms = [
        f"Deadline: {when}{' at the earliest' if entry.status is DutyStatus.COMING else ''}",
        f"At stake: {show_amount(duty.penalty)} credits" if duty.penalty else "",
        f"If you miss it: {duty.consequence}",
    ]
    lead = entry.explanation or f"{subject}."
    return "\n\n".join([lead, "\n".join(filter(None, terms)), f"Open it:\n{link}"])


def _is_in_escrow(state: State, entry: Entry, juror: Address) -> bool:
    """Others open such a ballot at once, so its juror hears only if they have not."""
    panel = entry.duty.kind == RevealBallot.kind and get_latest_panel(state, entry.duty.subject)
    return bool(panel and ESCROWS.get(state, panel.id + juror))
