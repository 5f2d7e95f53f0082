"""Who may bond a claim, challenge one, sit on a jury, or sponsor a newcomer."""

from jurat_protocol.clauses import clause
from jurat_protocol.errors import Refusal
from jurat_protocol.identity.penalties import get_convictions
from jurat_protocol.identity.standing import get_expertise, is_verified, rate_credential
from jurat_protocol.identity.vector import get_vectors
from jurat_protocol.ledger.accounts import ACCOUNTS, check_is_not_frozen, get_account
from jurat_protocol.state import State
from jurat_protocol.trust.backing import FOOTING, Footing
from jurat_protocol.trust.refresh import count_missing_backers, get_peer_and_graph
from jurat_protocol.values import WHOLE, Address, Label, Share


class NotTrusted(Refusal):
    """The account has neither a verified identity nor enough hardened trust."""


def passes_gate(state: State, account: Address) -> bool:
    found = ACCOUNTS.get(state, account)
    if found is None or found.is_frozen or get_convictions(state, account):
        return False
    return is_verified(state, account) or (
        get_hardened_trust(state, account) >= state.params.identity.gate_score
        and not count_missing_backers(state, account)
    )


def check_gate(state: State, account: Address) -> None:
    """Raise a refusal that says what the account lacks."""
    check_is_not_frozen(get_account(state, account))
    if not passes_gate(state, account):
        raise NotTrusted(_explain_lack(state, account))


@clause(FOOTING)
def get_footing(state: State, account: Address) -> Footing:
    if get_convictions(state, account):
        return Footing.BARRED
    return Footing.VERIFIED if is_verified(state, account) else Footing.UNKNOWN


def is_expert(state: State, account: Address, topic: Label) -> bool:
    return any(rate_credential(state, each) for each in get_expertise(state, account, topic))


def get_hardened_trust(state: State, account: Address) -> Share:
    vectors = get_vectors(state, account, get_peer_and_graph(state, account))
    return vectors.hardened.combine(state.params.trust)


def _explain_lack(state: State, account: Address) -> str:
    if cases := get_convictions(state, account):
        return f"A jury found the account fake or impersonating, in claim {cases[0].hex()}."
    params = state.params.identity
    proofs = " or ".join(("an outlet's email", *params.verifying_kinds))
    lack = (
        f"This takes a verified identity (a credential for {proofs}), or a hardened trust of "
        f"{_show_points(params.gate_score)}. The account has no such credential, and a trust "
        f"of {_show_points(get_hardened_trust(state, account))}."
    )
    if missing := count_missing_backers(state, account):
        lack += (
            f" It also lacks {missing} of its lines of vouches. Each must start at another seed "
            "or verified member, share no account with the others, and have room for a newcomer."
        )
    return lack


def _show_points(share: Share) -> str:
    points, tenths = divmod(share * 1_000 // WHOLE, 10)
    return f"{points}.{tenths}%"
