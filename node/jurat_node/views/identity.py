"""Who an account is known to be."""

from collections.abc import Iterator
from itertools import islice

from jurat_node.views.credentials import CredentialView, show_credentials
from jurat_node.views.pages import View
from jurat_node.views.recovery import RecoveryView, show_recovery
from jurat_node.views.shared import DueView, Who, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.claims.convictions import is_accused
from jurat_protocol.claims.model import CHALLENGES, CLAIMS
from jurat_protocol.errors import Refusal
from jurat_protocol.identity.dids import show_did_pkh
from jurat_protocol.identity.gate import check_gate, passes_gate
from jurat_protocol.identity.joining import get_sponsorships_left
from jurat_protocol.identity.penalties import count_lost_places, get_convictions
from jurat_protocol.identity.stake import get_stake
from jurat_protocol.identity.standing import is_verified
from jurat_protocol.ledger.accounts import get_account
from jurat_protocol.recovery.guardians import GUARDIANSHIPS
from jurat_protocol.state import State
from jurat_protocol.values import Address, Amount, Count, Id, Period
from jurat_storage.indexes.stakes import OPEN_CHALLENGES_BY_PARTY

MAX_ACCUSATIONS = 20


class IdentityView(View, frozen=True):
    account: Who
    did: str
    key: Address
    age: Period
    sponsor: Who | None
    is_verified: bool
    passes_gate: bool
    lacks: str | None
    """Why it does not pass the gate."""
    credentials: list[CredentialView]
    stake: Amount
    unbonding: Amount
    unbonding_due: DueView | None
    sponsorships_left: Count
    recovery: RecoveryView | None
    accusations: tuple[Id, ...] = ()
    """The claims of up to 20 open cases against it. Its stake stays until they are settled."""
    convictions: tuple[Id, ...] = ()
    """The claims by which juries found it fake or impersonating."""
    lost_places: Count = 0
    """How many fewer it may sponsor each day, for now, since some that it did were convicted."""


def show_identity(source: Source, account: Address) -> IdentityView:
    state = source.replica.view()
    found, stake = get_account(state, account), get_stake(state, account)
    passes, is_guarded = passes_gate(state, account), GUARDIANSHIPS.get(state, account) is not None
    return IdentityView(
        account=show_who(source, account),
        did=show_did_pkh(account),
        key=found.key,
        age=state.now - found.opened,
        sponsor=show_who(source, found.sponsor) if found.sponsor else None,
        is_verified=is_verified(state, account),
        passes_gate=passes,
        lacks=_explain_gate(state, account),
        credentials=show_credentials(source, state, account),
        stake=stake.bonded,
        unbonding=stake.unbonding,
        unbonding_due=show_due(source, stake.release) if stake.unbonding else None,
        sponsorships_left=get_sponsorships_left(state, account) if passes else 0,
        recovery=show_recovery(source, state, account) if is_guarded else None,
        accusations=tuple(islice(_find_accusations(source, state, account), MAX_ACCUSATIONS)),
        convictions=get_convictions(state, account),
        lost_places=count_lost_places(state, account),
    )


def _find_accusations(source: Source, state: State, account: Address) -> Iterator[Id]:
    for _, key in OPEN_CHALLENGES_BY_PARTY.scan(source.replica.store.database, account):
        challenge = CHALLENGES.require(state, key)
        claim = CLAIMS.require(state, challenge.claim)
        if not challenge.is_reopening and is_accused(state, claim, account):
            yield claim.id


def _explain_gate(state: State, account: Address) -> str | None:
    try:
        check_gate(state, account)
    except Refusal as refusal:
        return str(refusal)
    return None
