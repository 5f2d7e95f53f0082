"""The vault's signers follow the validators, one era at a time.

    the validators change --> open --enough signatures--> signed --anyone announces it, and the
    vault's delay passes--> a new era in the vault --enough reports--> the new custody

Until that last step the old set signs everything, its leavers too. An unfreezing also begins an
era, with whichever signers the cold keys name, and is reported in the same way.
"""

from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from jurat_protocol.errors import InvalidParams, WrongPhase
from jurat_protocol.events import Event
from jurat_protocol.invariants import invariant
from jurat_protocol.kinds import Act, Admission, Payload, rule
from jurat_protocol.state import MARK, State, Table
from jurat_protocol.values import Address, Count, Hash, Row
from jurat_protocol.vault.checkpoints import sign_afresh
from jurat_protocol.vault.deposits import mint_agreed
from jurat_protocol.vault.messages import VaultSigner, digest_handover, is_signer_set
from jurat_protocol.vault.reports import Reports
from jurat_protocol.vault.signers import (
    DISTRUSTED,
    REPORTERS,
    Signature,
    SignerSet,
    Slots,
    fill_slot,
    get_custody,
    get_reporters,
    is_complete,
    is_distrusted,
    make_slots,
    set_custody,
)
from jurat_protocol.vault.terms import TERMS, Backing, Signers, find_terms, get_domain, get_terms


class SignHandover(Payload, frozen=True):
    """Sign the open handover with a bridge key. A validator's node does this by itself."""

    kind = "vault.handover"
    admission = Admission.SIGNER
    era: Count
    signature: Signature


class ReportEra(Payload, frozen=True):
    """Say, with a validator's bridge key, that the vault began an era. Its node does this."""

    kind = "vault.era"
    admission = Admission.SIGNER
    era: SignerSet


class VaultHandover(Row, frozen=True):
    era: Count
    """That of the signers who hand over."""
    successors: Signers
    signatures: Slots


class HandoverMoved(Event, frozen=True):
    """A handover opened, or got enough signatures for anyone to announce it to the vault."""

    kind = "vault.succession"
    era: Count
    successors: Signers
    is_signed: bool


class CustodyChanged(Event, frozen=True):
    """The vault began an era, by a handover or an unfreezing."""

    kind = "vault.custody"
    era: Count
    signers: Signers


_HANDOVER = Table("vault_handover", VaultHandover)
ERA_REPORTS = Reports("era", SignerSet, window=1)


def open_vault(state: State, terms: Backing, signers: Signers) -> None:
    TERMS.put(state, b"", terms)
    set_custody(state, SignerSet(0, signers))


def get_handover(state: State) -> VaultHandover | None:
    return _HANDOVER.get(state, b"")


def get_signed_handover(state: State) -> VaultHandover | None:
    handover = get_handover(state)
    return handover if handover and is_complete(state, handover.signatures) else None


def hash_handover(state: State, handover: VaultHandover) -> Hash:
    return digest_handover(get_domain(state), handover.era, handover.successors)


def change_reporters(state: State, reporters: Signers) -> None:
    """Reports that were short of a quorum may be one among the new validators."""
    REPORTERS.put(state, b"", reporters)
    _begin_era_if_agreed(state)
    _open_if_needed(state)
    mint_agreed(state)


@rule(SignHandover)
def process_signature(state: State, act: Act, signing: SignHandover) -> None:
    find_terms(state)
    current = get_handover(state)
    if current is None or current.era != signing.era or is_complete(state, current.signatures):
        raise WrongPhase(f"No handover from era {signing.era} lacks signatures.")
    signed = hash_handover(state, current)
    slots = fill_slot(state, current.signatures, act.author, signed, signing.signature)
    _HANDOVER.put(state, b"", replace(current, signatures=slots))
    if is_complete(state, slots):
        state.emit(HandoverMoved(current.era, current.successors, is_signed=True))


@rule(ReportEra)
def process_era(state: State, act: Act, report: ReportEra) -> None:
    ERA_REPORTS.file(state, act.author, get_custody(state).era + 1, report.era.era, report.era)
    if not is_signer_set(report.era.signers):
        raise InvalidParams("A vault's signers have keys in rising order, and each some power.")
    _begin_era_if_agreed(state)


def list_era_reports(state: State, key: Address, eras: Iterable[SignerSet]) -> list[ReportEra]:
    """What a bridge key has yet to send, and may send now, of the eras that its node saw."""
    due = get_custody(state).era + 1
    return [
        ReportEra(each) for each in eras if ERA_REPORTS.is_owed(state, key, due, each.era, each)
    ]


def _begin_era_if_agreed(state: State) -> None:
    old, handover = get_custody(state), get_handover(state)
    if (new := ERA_REPORTS.find_agreed(state, old.era + 1)) is None:
        return
    ERA_REPORTS.drop(state, new.era)
    if handover is None or handover.successors != new.signers:
        _distrust_dropped(state, old.signers, new.signers)
    set_custody(state, new)
    state.emit(CustodyChanged(new.era, new.signers))
    _HANDOVER.delete(state, b"")
    _open_if_needed(state)
    sign_afresh(state)


def _distrust_dropped(state: State, old: Iterable[VaultSigner], new: Iterable[VaultSigner]) -> None:
    kept = {each.key for each in new}
    for signer in old:
        if signer.key not in kept:
            DISTRUSTED.put(state, signer.key, MARK)


def _open_if_needed(state: State) -> None:
    """An open one is never replaced: signatures are public, and whoever has enough can use them."""
    custody, wanted = get_custody(state), get_reporters(state)
    if wanted == custody.signers or get_handover(state):
        return
    # The vault would go straight back to the keys from which the cold keys have just saved it.
    if any(is_distrusted(state, each.key) for each in wanted):
        return
    _HANDOVER.put(state, b"", VaultHandover(custody.era, wanted, make_slots(state)))
    state.emit(HandoverMoved(custody.era, wanted, is_signed=False))


@invariant
def the_vault_has_signers(state: State) -> Iterator[str]:
    if get_terms(state) is None:
        return
    custody, handover = get_custody(state), get_handover(state)
    if not is_signer_set(custody.signers):
        yield "the vault's signers are no set that it would take"
    if handover and not (handover.era == custody.era and is_signer_set(handover.successors)):
        yield "the vault would refuse the open handover"
