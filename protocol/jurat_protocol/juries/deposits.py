"""What the state keeps of escrows. All of it goes with the seat or the panel that it serves."""

from collections.abc import Iterator

from jurat_protocol.beacon.keys import LATEST_CUSTODY, Custody
from jurat_protocol.invariants import invariant
from jurat_protocol.juries.escrow import Escrow, SaltShare
from jurat_protocol.juries.model import PANELS, Phase
from jurat_protocol.juries.sealing import ENVELOPES
from jurat_protocol.state import MARK, Mark, State, Table
from jurat_protocol.values import Address, Count, Id, Row


class Release(Row, frozen=True):
    custodian: Count
    """Its place in the panel's custody, from 1."""
    share: SaltShare | None


CUSTODIES = Table("panel_custody", Custody)
"""A panel that was drawn under version 1 has none."""
ESCROWS = Table("ballot_escrow", Escrow)
"""Keyed by panel, then juror, like the next."""
RELEASES = Table("ballot_releases", tuple[Release, ...])
OPENING_PANELS = Table("opening_panel", Mark)
"""Those that are revealing and have a custody."""


def freeze_custody(state: State, panel: Id) -> None:
    if custody := LATEST_CUSTODY.get(state, b""):
        CUSTODIES.put(state, panel, custody)


def call_custodians(state: State, panel: Id) -> None:
    if CUSTODIES.get(state, panel):
        OPENING_PANELS.put(state, panel, MARK)


def end_custody(state: State, panel: Id) -> None:
    CUSTODIES.delete(state, panel)
    OPENING_PANELS.delete(state, panel)


def is_stranded(state: State, panel: Id, voter: Address) -> bool:
    """Whether too few custodians answered to open the ballot, however good its shares.

    To call a share bad is an answer, so a voter cannot bring this about by dealing bad ones.
    """
    if ESCROWS.get(state, panel + voter) is None:
        return False
    return len(RELEASES.get(state, panel + voter) or ()) < CUSTODIES.require(state, panel).threshold


def drop_escrow(state: State, ballot: bytes) -> None:
    if ESCROWS.get(state, ballot):
        ESCROWS.delete(state, ballot)
        RELEASES.delete(state, ballot)


@invariant
def escrows_last_only_while_ballots_are_shut(state: State) -> Iterator[str]:
    for ballot, _ in (*ESCROWS.under(state, b""), *RELEASES.under(state, b"")):
        if ENVELOPES.get(state, ballot) is None:
            yield f"the escrow of {ballot.hex()} has outlived its ballot"
    for panel, _ in CUSTODIES.under(state, b""):
        is_called = OPENING_PANELS.get(state, panel) is not None
        if PANELS.require(state, panel).phase != (Phase.REVEALING if is_called else Phase.SEALING):
            yield f"the custodians of panel {panel.hex()} are out of step with it"
