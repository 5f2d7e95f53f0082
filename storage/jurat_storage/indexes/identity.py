from jurat_protocol.invitations import INVITATIONS
from jurat_protocol.ledger.accounts import ACCOUNTS
from jurat_protocol.recovery.guardians import GUARDIANSHIPS
from jurat_protocol.state import ordinal
from jurat_protocol.trust.graph import VOTES, Stance
from jurat_storage.index import Index

ACCOUNTS_BY_SPONSOR = Index(
    "accounts_by_sponsor", ACCOUNTS, lambda _, account: [account.sponsor] if account.sponsor else []
)
INVITATIONS_BY_INVITER = Index(
    "invitations_by_inviter", INVITATIONS, lambda _, found: [found.inviter + ordinal(found.expires)]
)
WARDS_BY_GUARDIAN = Index("wards_by_guardian", GUARDIANSHIPS, lambda _, found: found.guardians)
VOTES_BY_VOTER = Index(
    "votes_by_voter", VOTES, lambda pair, vote: [] if vote.stance is Stance.NONE else [pair[:20]]
)
VOTES_BY_SUBJECT = Index(
    "votes_by_subject", VOTES, lambda pair, vote: [] if vote.stance is Stance.NONE else [pair[20:]]
)
