"""Who is a party to which challenge."""

from jurat_protocol.claims.model import CHALLENGES, PUBLIC, Challenge, ChallengeStatus, Verdict
from jurat_storage.index import Index

_OVER = (ChallengeStatus.SETTLED, ChallengeStatus.DISMISSED, ChallengeStatus.CONCEDED)


def _list_parties(_: bytes, challenge: Challenge) -> set[bytes]:
    parties = {*challenge.voices, *(stake.owner for stake in challenge.stakes)}
    return set() if challenge.status in _OVER else parties - {PUBLIC}


def _list_undecided(_: bytes, challenge: Challenge) -> list[bytes]:
    is_undecided = challenge.verdict is Verdict.UNDECIDED and challenge.status in _OVER
    return [challenge.challenger] if is_undecided and not challenge.is_reopening else []


def _list_unopposed(_: bytes, challenge: Challenge) -> list[bytes]:
    is_opposed = len({stake.side for stake in challenge.stakes}) > 1
    return [] if is_opposed or challenge.status in _OVER else [b""]


OPEN_CHALLENGES_BY_PARTY = Index("open_challenges_by_party", CHALLENGES, _list_parties)
UNOPPOSED_REOPENINGS = Index("unopposed_reopenings", CHALLENGES, _list_unopposed)
UNDECIDED_BY_CHALLENGER = Index("undecided_by_challenger", CHALLENGES, _list_undecided)
