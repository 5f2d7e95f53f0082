"""Who may bond a claim, challenge one, sit on a jury, or sponsor a newcomer."""

from jurat_protocol.errors import Refusal
from jurat_protocol.identity.standing import get_expertise, is_verified, rate_credential
from jurat_protocol.identity.vector import get_vectors
from jurat_protocol.ledger.accounts import ACCOUNTS, check_is_not_frozen, get_account
from jurat_protocol.state import State
from jurat_protocol.trust.refresh import get_peer_and_graph
from jurat_protocol.values import WHOLE, Address, Label, Share


class NotTrusted(Refusal):
    """The account has neither a verified identity nor enough hardened trust."""


def passes_gate(state: State, account: Address) -> bool:
    found = ACCOUNTS.get(state, account)
    if found is None or found.is_frozen:
        return False
    needed = state.params.identity.gate_score
    return is_verified(state, account) or get_hardened_trust(state, account) >= needed


def check_gate(state: State, account: Address) -> None:
    """Raise a refusal that says what the account lacks."""
    check_is_not_frozen(get_account(state, account))
    if not passes_gate(state, account):
        params = state.params.identity
        proofs = " or ".join(("an outlet's email", *params.verifying_kinds))
        raise NotTrusted(
            f"This takes a verified identity (a credential for {proofs}), or a hardened trust of "
            f"{_show_points(params.gate_score)}. The account has no such credential, and a trust "
            f"of {_show_points(get_hardened_trust(state, account))}."
        )


def is_expert(state: State, account: Address, topic: Label) -> bool:
    return any(rate_credential(state, each) for each in get_expertise(state, account, topic))


def get_hardened_trust(state: State, account: Address) -> Share:
    vectors = get_vectors(state, account, get_peer_and_graph(state, account))
    return vectors.hardened.combine(state.params.trust)


def _show_points(share: Share) -> str:
    points, tenths = divmod(share * 1_000 // WHOLE, 10)
    return f"{points}.{tenths}%"
