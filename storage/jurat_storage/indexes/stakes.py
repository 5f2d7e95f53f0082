"""Who has a bond at risk in which challenge."""

from jurat_protocol.claims.model import CHALLENGES, Challenge, ChallengeStatus
from jurat_storage.index import Index

_OVER = (ChallengeStatus.SETTLED, ChallengeStatus.DISMISSED)


def _list_parties(_: bytes, challenge: Challenge) -> set[bytes]:
    return set() if challenge.status in _OVER else {stake.owner for stake in challenge.stakes}


def _list_unopposed(_: bytes, challenge: Challenge) -> list[bytes]:
    is_opposed = len({stake.side for stake in challenge.stakes}) > 1
    return [] if is_opposed or challenge.status in _OVER else [b""]


OPEN_CHALLENGES_BY_PARTY = Index("open_challenges_by_party", CHALLENGES, _list_parties)
UNOPPOSED_REOPENINGS = Index("unopposed_reopenings", CHALLENGES, _list_unopposed)
