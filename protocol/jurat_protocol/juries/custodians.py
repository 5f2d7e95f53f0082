"""Ballots that open without their voters.

A voter leaves shares of the salt with the panel's custodians. They release them as soon as the
last ballot is sealed, and enough shares open a ballot just as its voter would.
"""

from collections.abc import Iterator
from functools import partial
from typing import Annotated

from msgspec import Meta

from jurat_protocol.beacon.keys import SEAT_KEYS, Custody, derive_escrow_secret
from jurat_protocol.beacon.rounds import WrongOpening
from jurat_protocol.duties import Duty, duty_source
from jurat_protocol.errors import AlreadyDone, NotAllowed, Refusal, WrongPhase
from jurat_protocol.juries.ballots import SealBallot, open_ballot, process_seal
from jurat_protocol.juries.deposits import (
    CUSTODIES,
    ESCROWS,
    OPENING_PANELS,
    RELEASES,
    Release,
    drop_escrow,
)
from jurat_protocol.juries.escrow import (
    Escrow,
    SaltShare,
    compute_scope,
    is_share,
    join_salt,
    read_share,
    split_salt,
)
from jurat_protocol.juries.model import PANELS, Panel, Phase
from jurat_protocol.kinds import Act, Admission, Payload, rule
from jurat_protocol.signatures import Key, compute_point
from jurat_protocol.state import State
from jurat_protocol.values import Address, Count, Hash, Id, Row, show_address
from jurat_protocol.work import INTERPOLATED_SHARE

MAX_SHARES = 32


class UnfitEscrow(Refusal):
    """The escrow does not have one share for each of the panel's custodians."""


class SealWithEscrow(SealBallot, frozen=True):
    """Cast a sealed ballot that the beacon's contributors can open once all are sealed."""

    kind = "ballot.escrow"
    escrow: Escrow


class BallotShare(Row, frozen=True):
    voter: Address
    share: SaltShare | None
    """None if the box held no good share."""


class ReleaseShares(Payload, frozen=True):
    """Release a custodian's shares of ballots' salts. A contributor's node does this by itself."""

    kind = "ballot.release"
    admission = Admission.DUTY
    panel: Id
    shares: Annotated[tuple[BallotShare, ...], Meta(min_length=1, max_length=MAX_SHARES)]


@rule(SealWithEscrow)
def process_escrow(state: State, act: Act, ballot: SealWithEscrow) -> None:
    custody = CUSTODIES.get(state, ballot.panel)
    process_seal(state, act, ballot)
    if custody is None:
        raise UnfitEscrow("The panel has no custodians, so its ballots go in ballot.seal.")
    if len(ballot.escrow.shares) != len(custody.custodians):
        raise UnfitEscrow(f"The panel has {len(custody.custodians)} custodians.")
    ESCROWS.put(state, ballot.panel + act.author, ballot.escrow)


@rule(ReleaseShares)
def process_release(state: State, act: Act, release: ReleaseShares) -> None:
    if (phase := PANELS.find(state, release.panel).phase) is not Phase.REVEALING:
        raise WrongPhase(f"The panel is {phase}, not {Phase.REVEALING}.")
    custody = CUSTODIES.get(state, release.panel)
    if custody is None or (index := _find_index(custody, act.author)) is None:
        raise NotAllowed("The account is not one of this panel's custodians.")
    # Voters reveal too, so some of the ballots may have been opened while the record travelled.
    taken = 0
    for each in release.shares:
        if _is_awaited(state, release.panel + each.voter, index):
            _take_share(state, release.panel, each.voter, Release(index, each.share), custody)
            taken += 1
    if not taken:
        raise AlreadyDone("None of these ballots waits for this custodian's share.")


@duty_source
def get_custodian_duties(state: State, account: Address) -> Iterator[Duty]:
    if SEAT_KEYS.get(state, account) is None:
        return
    for panel_id, _ in OPENING_PANELS.under(state, b""):
        custody = CUSTODIES.require(state, panel_id)
        if (index := _find_index(custody, account)) is None:
            continue
        escrows = ESCROWS.under(state, panel_id)
        if owed := [each for each in escrows if _is_awaited(state, panel_id + each[0], index)]:
            panel = PANELS.require(state, panel_id)
            answer = partial(_make_release, state.network, panel, custody, index, owed[:MAX_SHARES])
            consequence = "If too few release their shares, absent jurors' ballots are lost."
            yield Duty(ReleaseShares.kind, panel.summons.case, panel.due, 0, consequence, answer)


def add_escrow(state: State, ballot: SealBallot, voter: Address, salt: Hash) -> SealBallot:
    """The same ballot with its salt in escrow, if its panel has custodians."""
    if (custody := CUSTODIES.get(state, ballot.panel)) is None:
        return ballot
    scope = compute_scope(state.network, ballot.panel, voter)
    return SealWithEscrow(ballot.panel, ballot.envelope, split_salt(salt, custody, scope))


def _take_share(state: State, panel: Id, voter: Address, new: Release, custody: Custody) -> None:
    ballot, scope = panel + voter, compute_scope(state.network, panel, voter)
    if new.share and not is_share(ESCROWS.require(state, ballot), scope, new.custodian, new.share):
        raise WrongOpening(f"{show_address(voter)} did not leave this share with the custodian.")
    releases = (*(RELEASES.get(state, ballot) or ()), new)
    RELEASES.put(state, ballot, releases)
    shares = {each.custodian: each.share for each in releases if each.share}
    if len(shares) == custody.threshold:
        state.spend(len(shares) * INTERPOLATED_SHARE)
        drop_escrow(state, ballot)
        if salt := join_salt(shares):
            open_ballot(state, panel, voter, salt)


def _is_awaited(state: State, ballot: bytes, index: Count) -> bool:
    answered = (each.custodian for each in RELEASES.get(state, ballot) or ())
    return ESCROWS.get(state, ballot) is not None and index not in answered


def _find_index(custody: Custody, account: Address) -> Count | None:
    numbered = enumerate(custody.custodians, 1)
    return next((index for index, each in numbered if each.account == account), None)


def _make_release(
    network: Hash,
    panel: Panel,
    custody: Custody,
    index: Count,
    owed: list[tuple[Address, Escrow]],
    key: Key,
) -> ReleaseShares | None:
    """None if the panel froze another key of the account's."""
    secret = derive_escrow_secret(network, key)
    if compute_point(secret) != custody.custodians[index - 1].key:
        return None

    def read(voter: Address, escrow: Escrow) -> BallotShare:
        scope = compute_scope(network, panel.id, voter)
        return BallotShare(voter, read_share(escrow, scope, index, secret))

    return ReleaseShares(panel.id, tuple(read(*each) for each in owed))
