"""What juries have found of the statements in a page or a file.

Only checks count. Any other claim that names a page may as well attack it as rest on it.
"""

from collections.abc import Iterable
from enum import StrEnum
from itertools import chain, islice

from jurat_node.views.deny.screen import is_denied
from jurat_node.views.pages import View
from jurat_node.views.source import Source
from jurat_protocol.claims.model import (
    CHALLENGES,
    CLAIMS,
    STATEMENTS,
    ChallengeStatus,
    Claim,
    Verdict,
)
from jurat_protocol.state import State
from jurat_protocol.values import Cid, Id
from jurat_storage.indexes.checks import CHECKS_BY_FILE, CHECKS_BY_URL
from jurat_storage.indexes.claims import url_term
from jurat_storage.pages import list_covering_pages

MAX_CHECKS = 10_000
"""How many of one page or file are read."""


class Standing(StrEnum):
    REFUTED = "refuted"
    UNPROVEN = "unproven"
    UPHELD = "upheld"
    MIXED = "mixed"
    CONTESTED = "contested"
    NONE = "none"


MEANINGS = {
    Standing.REFUTED: "A jury found a statement in it false.",
    Standing.UNPROVEN: "A jury left a statement in it unproven. No majority found it false.",
    Standing.UPHELD: "A jury found a statement in it true.",
    Standing.MIXED: "Juries upheld some checked statements in it, and not others.",
    Standing.CONTESTED: "A statement in it is being checked. No verdict is final.",
    Standing.NONE: "No jury has judged what it says.",
}


class Finding(View, frozen=True):
    """What one final verdict on a check means for the page or file that the check quotes."""

    claim: Id
    challenge: Id
    """The check's first case, or the reopening, in which the verdict was given."""
    url: str
    """As the checker spelt it."""
    file: Cid | None
    verdict: Verdict
    standing: Standing
    """`refuted`, `unproven` or `upheld`. It is `none` for a misquotation."""
    supersedes: Standing
    """That of the check's finding before this one, or `none`. No check supersedes another."""


def list_findings(state: State, claim: Claim) -> list[Finding]:
    """Oldest first, so the last one stands, even while the check is reopened.

    A verdict that can be appealed, a jury that decided nothing and a plain claim give none.
    """
    if claim.stance is None:
        return []
    statement = STATEMENTS.require(state, claim.id)
    url, file = statement.url, next(iter(statement.evidence), None)
    findings, before = [], Standing.NONE
    for case in (CHALLENGES.require(state, each) for each in claim.challenges):
        verdict = case.verdict or Verdict.UNDECIDED
        if case.status is ChallengeStatus.SETTLED and verdict is not Verdict.UNDECIDED:
            standing = Standing.NONE if verdict is Verdict.MISQUOTED else Standing(verdict)
            findings.append(Finding(claim.id, case.id, url, file, verdict, standing, before))
            before = standing
    return findings


def get_standing(state: State, check: Claim) -> Standing:
    findings = list_findings(state, check)
    found = findings[-1].standing if findings else Standing.NONE
    return Standing.CONTESTED if found is Standing.NONE and check.open_challenges else found


def combine(standings: Iterable[Standing]) -> Standing:
    """That of a page, from those of its checks. An open check hides no verdict."""
    found = set(standings)
    if Standing.UPHELD in found and found & {Standing.REFUTED, Standing.UNPROVEN}:
        return Standing.MIXED
    return next((each for each in Standing if each in found), Standing.NONE)


def is_check_denied(source: Source, check: Id) -> bool:
    """By its id, or by the page or the file that it quotes."""
    if not source.denied.entries:
        return False
    statement = STATEMENTS.get(source.replica.view(), check)
    files = statement.evidence if statement else ()
    return is_denied(source, check) or not source.denied.files.isdisjoint(files)


def find_checks(source: Source, state: State, url: str, cid: Cid | None) -> list[Claim]:
    """Of a page, in any spelling, and of a file. Those that are denied are left out."""
    database = source.replica.store.database
    pages = list_covering_pages(url) if url else []
    scans = [CHECKS_BY_URL.scan(database, url_term(page)) for page in pages]
    scans += [CHECKS_BY_FILE.scan(database, cid.encode())] if cid else []
    ids = dict.fromkeys(key for _, key in islice(chain(*scans), MAX_CHECKS))
    return [CLAIMS.require(state, each) for each in ids if not is_check_denied(source, each)]
