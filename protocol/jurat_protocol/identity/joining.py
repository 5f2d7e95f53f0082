"""The two ways in. Each costs someone something, since every account gets a quota of records."""

from msgspec.structs import replace

from jurat_protocol.errors import AlreadyDone, Refusal
from jurat_protocol.events import Event
from jurat_protocol.identity.gate import check_gate
from jurat_protocol.identity.origins import record_origin
from jurat_protocol.identity.penalties import count_lost_places
from jurat_protocol.identity.stake import get_stake
from jurat_protocol.kinds import Act, Admission, Payload, rule
from jurat_protocol.ledger.accounts import (
    ACCOUNTS,
    check_is_not_frozen,
    get_acting_account,
    get_owner,
    open_account,
)
from jurat_protocol.ledger.money import charge
from jurat_protocol.ledger.usage import Usage
from jurat_protocol.state import State, Table
from jurat_protocol.values import DAY, RESERVE, Address, Count, Hash, show_address, show_period


class SponsorshipsUsedUp(Refusal):
    """The account has sponsored as many newcomers as it may in one day."""


class Join(Payload, frozen=True):
    """Pay the joining deposit, from credits sent to the address, and get a full quota.

    A sponsored account may pay it later, and then stands on its own.
    """

    kind = "account.join"
    admission = Admission.OPEN


class Sponsor(Payload, frozen=True):
    """Open an account for a newcomer, who needs no credits. The sponsor must pass the gate."""

    kind = "account.sponsor"
    newcomer: Address
    origin: Hash | None = None
    """A keyed hash of where the newcomer came from."""


class SponsorshipEnded(Event, frozen=True):
    """A sponsored account paid its own deposit."""

    kind = "account.independent"
    account: Address
    sponsor: Address


_SPONSORSHIPS = Table("sponsorships", Usage)


def get_sponsorships_left(state: State, sponsor: Address) -> Count:
    params = state.params.identity
    earned = get_stake(state, sponsor).bonded // params.stake_per_sponsorship
    used = _get_usage(state, sponsor).count(state.now, DAY)
    return max(params.sponsorships_per_day + earned - used - count_lost_places(state, sponsor), 0)


@rule(Join)
def process_join(state: State, act: Act, _: Join) -> None:
    address = get_owner(state, act.author)
    if (account := ACCOUNTS.get(state, address)) is None:
        open_account(state, address)
    elif account.sponsor is None:
        raise AlreadyDone("The account has joined already.")
    else:
        get_acting_account(state, act.author)
        check_is_not_frozen(account)
        ACCOUNTS.put(state, address, replace(account, sponsor=None))
        state.emit(SponsorshipEnded(address, account.sponsor))
    charge(state, address, RESERVE, state.params.identity.join_deposit, "joining deposit")


@rule(Sponsor)
def process_sponsorship(state: State, act: Act, sponsorship: Sponsor) -> None:
    check_gate(state, act.author)
    newcomer = sponsorship.newcomer
    check_is_newcomer(state, newcomer)
    use_place(state, act.author)
    open_account(state, newcomer, act.author)
    if sponsorship.origin is not None:
        record_origin(state, newcomer, act.author, sponsorship.origin)


def check_is_newcomer(state: State, address: Address) -> None:
    if ACCOUNTS.get(state, get_owner(state, address)) is not None:
        raise AlreadyDone(f"{show_address(address)} has an account already.")


def use_place(state: State, sponsor: Address) -> None:
    usage = _get_usage(state, sponsor)
    if not get_sponsorships_left(state, sponsor):
        if lost := count_lost_places(state, sponsor):
            raise SponsorshipsUsedUp(
                f"The account has no place left today. For now it has {lost} fewer, since "
                "accounts that it sponsored were found fake or impersonating."
            )
        raise SponsorshipsUsedUp(
            f"The account has sponsored {usage.count(state.now, DAY)} newcomers today. "
            f"It can sponsor more in {show_period(DAY - state.now % DAY)}, or with more stake."
        )
    _SPONSORSHIPS.put(state, sponsor, usage.add_one(state.now, DAY))


def _get_usage(state: State, sponsor: Address) -> Usage:
    return _SPONSORSHIPS.get(state, sponsor) or Usage()
