"""Who an account is known to be, and sponsoring newcomers."""

from collections.abc import Iterator
from ipaddress import IPv6Address, ip_address
from itertools import islice

from jurat_node.formats.forms import InvalidValue
from jurat_node.rpc.method import private, public
from jurat_node.rpc.methods.records import ReceiptView, send
from jurat_node.service.node import Node
from jurat_node.views.credentials import CredentialView, show_credentials
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, View, paginate
from jurat_node.views.recovery import RecoveryView, show_recovery
from jurat_node.views.shared import DueView, Who, show_due, show_who
from jurat_protocol.claims.convictions import is_accused
from jurat_protocol.claims.model import CHALLENGES, CLAIMS
from jurat_protocol.errors import Refusal
from jurat_protocol.identity.dids import show_did_pkh
from jurat_protocol.identity.gate import check_gate, passes_gate
from jurat_protocol.identity.joining import Sponsor, get_sponsorships_left
from jurat_protocol.identity.origins import blind_origin
from jurat_protocol.identity.penalties import count_lost_places, get_convictions
from jurat_protocol.identity.stake import get_stake
from jurat_protocol.identity.standing import is_verified
from jurat_protocol.ledger.accounts import get_account
from jurat_protocol.recovery.guardians import GUARDIANSHIPS
from jurat_protocol.state import State
from jurat_protocol.values import Address, Amount, Count, Id, Label, Period
from jurat_storage.indexes.identity import ACCOUNTS_BY_SPONSOR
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


@public
async def identity_get(node: Node, account: Address) -> IdentityView:
    """Who an account is known to be, whether it passes the gate, its stake and its guardians."""
    state = node.replica.view()
    found, stake = get_account(state, account), get_stake(state, account)
    passes, is_guarded = passes_gate(state, account), GUARDIANSHIPS.get(state, account) is not None
    return IdentityView(
        account=show_who(node, account),
        did=show_did_pkh(account),
        key=found.key,
        age=state.now - found.opened,
        sponsor=show_who(node, found.sponsor) if found.sponsor else None,
        is_verified=is_verified(state, account),
        passes_gate=passes,
        lacks=_explain_gate(state, account),
        credentials=show_credentials(node, state, account),
        stake=stake.bonded,
        unbonding=stake.unbonding,
        unbonding_due=show_due(node, stake.release) if stake.unbonding else None,
        sponsorships_left=get_sponsorships_left(state, account) if passes else 0,
        recovery=show_recovery(node, state, account) if is_guarded else None,
        accusations=tuple(islice(_find_accusations(node, state, account), MAX_ACCUSATIONS)),
        convictions=get_convictions(state, account),
        lost_places=count_lost_places(state, account),
    )


@private
async def identity_sponsor(
    node: Node, newcomer: Address, ip: Label | None = None, account: Address | None = None
) -> ReceiptView:
    """Open an account for a newcomer. Of their IP address, only a keyed hash leaves this node."""
    key = node.wallet.get_key(account)
    origin = None if ip is None else blind_origin(node.replica.network, key, locate(ip))
    return await send(node, key, Sponsor(newcomer, origin))


@public
async def sponsorship_list(
    node: Node, sponsor: Address, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[Who]:
    """The accounts that one has sponsored, and that have paid no deposit since."""
    entries = ACCOUNTS_BY_SPONSOR.scan(node.replica.store.database, sponsor, after)
    return paginate(((at, show_who(node, key)) for at, key in entries), limit)


def locate(ip: str) -> bytes:
    """An IPv4 address, or the /64 of an IPv6 one, since one subscriber has all of that."""
    try:
        address = ip_address(ip.strip().strip("[]"))
    except ValueError:
        raise InvalidValue(f"{ip!r} is not an IPv4 or IPv6 address.") from None
    if isinstance(address, IPv6Address):
        address = address.ipv4_mapped or address
    return address.packed[:8]


def _find_accusations(node: Node, state: State, account: Address) -> Iterator[Id]:
    for _, key in OPEN_CHALLENGES_BY_PARTY.scan(node.replica.store.database, account):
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
