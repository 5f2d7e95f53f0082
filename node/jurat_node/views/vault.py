"""The vault: its terms and backing, transfers with their stages, and what a contract is shown."""

from enum import StrEnum
from typing import Annotated

from msgspec import Meta

from jurat_node.views.pages import View
from jurat_node.views.vault_sight import Sight
from jurat_protocol.claims.outcomes import RULINGS
from jurat_protocol.errors import NotFound
from jurat_protocol.ledger.money import get_supply
from jurat_protocol.state import State
from jurat_protocol.values import Address, Amount, Count, Form, Hash, Id
from jurat_protocol.vault.books import Deposit, Withdrawal, get_deposited, get_withdrawn
from jurat_protocol.vault.checkpoints import Checkpoint, get_signed_checkpoint
from jurat_protocol.vault.deposits import count_deposits
from jurat_protocol.vault.handovers import VaultHandover, get_handover, get_signed_handover
from jurat_protocol.vault.messages import Outcome
from jurat_protocol.vault.outbox import get_frontier, get_leaf, get_path, get_root_at
from jurat_protocol.vault.signers import SignerSet, get_custody, get_reporters, is_distrusted
from jurat_protocol.vault.terms import Backing, Signers, find_terms

Total = Annotated[int, Meta(ge=0), Form.AMOUNT]
"""A sum that can outgrow any supply."""


class DepositStage(StrEnum):
    FINAL = "final"
    """This node has seen it in a finalized block, and too few validators have reported it."""
    MINTED = "minted"


class LeafStage(StrEnum):
    """A node with no endpoint knows only the first two."""

    SIGNING = "signing"
    SIGNED = "signed"
    POSTED = "posted"
    """The vault has a root that covers it, and the delay is running."""
    READY = "ready"
    FROZEN = "frozen"
    PAID = "paid"


class VaultChainView(View, frozen=True):
    """What this node's endpoint says. Unlike the rest, other nodes need not agree."""

    block: Count
    held: Total
    owed: Total
    """What the vault should hold: the supply, and the withdrawals that it has yet to pay."""
    is_frozen: bool
    era: Count
    posted_size: Count
    usable_size: Count
    problem: str


class VaultView(View, frozen=True):
    network: Hash
    terms: Backing
    fee: Amount
    supply: Amount
    deposited: Total
    withdrawn: Total
    deposits: Count
    size: Count
    """How many leaves the tree has."""
    custody: SignerSet
    """The signers whom the vault is known to obey, in the order of the signatures below."""
    reporters: Signers
    """The bridge keys of today's validators."""
    distrusted: list[Address]
    """Those of them that the cold keys took out. No handover opens until they are replaced."""
    checkpoint: Checkpoint | None
    """The latest with enough signatures, ready to post."""
    handover: VaultHandover | None
    is_handover_signed: bool
    chain: VaultChainView | None


class DepositView(View, frozen=True):
    number: Count
    sender: Address
    to: Address
    amount: Amount
    stage: DepositStage
    height: Count | None


class WithdrawalView(View, frozen=True):
    number: Count
    account: Address
    destination: Address
    amount: Amount
    height: Count
    stage: LeafStage
    paid: Amount | None
    """The vault's daily limit can split a payment. Null if this node has no endpoint."""


class LeafPathView(View, frozen=True):
    leaf: Hash
    path: tuple[Hash, ...]
    root: Hash
    size: Count


class WithdrawalProofView(View, frozen=True):
    withdrawal: WithdrawalView
    proof: LeafPathView


class VerdictProofView(View, frozen=True):
    claim: Id
    challenge: Id
    outcome: Outcome
    """As the contracts number it."""
    outcome_name: str
    stage: LeafStage
    proof: LeafPathView


def show_vault(state: State, sight: Sight | None) -> VaultView:
    terms, reporters = find_terms(state), get_reporters(state)
    return VaultView(
        network=state.network,
        terms=terms,
        fee=state.params.ledger.vault_fee,
        supply=get_supply(state),
        deposited=get_deposited(state),
        withdrawn=get_withdrawn(state),
        deposits=count_deposits(state),
        size=get_frontier(state).size,
        custody=get_custody(state),
        reporters=reporters,
        distrusted=[each.key for each in reporters if is_distrusted(state, each.key)],
        checkpoint=get_signed_checkpoint(state),
        handover=get_handover(state),
        is_handover_signed=get_signed_handover(state) is not None,
        chain=_show_chain(state, sight) if sight else None,
    )


def show_deposit(deposit: Deposit, height: Count | None) -> DepositView:
    """`height` is that of the block that minted it."""
    stage = DepositStage.FINAL if height is None else DepositStage.MINTED
    return DepositView(deposit.number, deposit.sender, deposit.to, deposit.amount, stage, height)


def show_withdrawal(state: State, sight: Sight | None, made: Withdrawal) -> WithdrawalView:
    paid = sight.paid.get(made.number, 0) if sight else None
    return WithdrawalView(
        number=made.number,
        account=made.account,
        destination=made.destination,
        amount=made.amount,
        height=made.height,
        stage=LeafStage.PAID if paid == made.amount else _find_stage(state, sight, made.number),
        paid=paid,
    )


def show_verdict_proof(
    state: State, sight: Sight | None, challenge: Id, size: Count | None
) -> VerdictProofView:
    find_terms(state)
    if (ruling := RULINGS.get(state, challenge)) is None:
        raise NotFound(f"No challenge {challenge.hex()} has ended, so there is no leaf for it.")
    return VerdictProofView(
        claim=ruling.claim,
        challenge=challenge,
        outcome=ruling.outcome,
        outcome_name=ruling.outcome.name.lower(),
        stage=_find_stage(state, sight, ruling.index),
        proof=show_path(state, sight, ruling.index, size),
    )


def show_path(state: State, sight: Sight | None, index: Count, size: Count | None) -> LeafPathView:
    """With no `size`, under the root that is nearest to being usable."""
    grown = get_frontier(state).size
    if size is None:
        seen = (sight.usable_size, sight.posted_size) if sight else ()
        size = next(n for n in (*seen, _get_signed_size(state), grown) if index < n <= grown)
    elif not index < size <= grown:
        raise NotFound(f"Leaf {index} is under the roots of sizes {index + 1} to {grown}.")
    path = get_path(state, index, size)
    return LeafPathView(get_leaf(state, index), path, get_root_at(state, size), size)


def _show_chain(state: State, sight: Sight) -> VaultChainView:
    return VaultChainView(
        block=sight.block,
        held=sight.held,
        owed=max(get_deposited(state) - sum(sight.paid.values()), 0),
        is_frozen=sight.is_frozen,
        era=sight.era,
        posted_size=sight.posted_size,
        usable_size=sight.usable_size,
        problem=sight.problem,
    )


def _find_stage(state: State, sight: Sight | None, index: Count) -> LeafStage:
    if sight and sight.is_frozen:
        return LeafStage.FROZEN
    if sight and index < sight.posted_size:
        return LeafStage.READY if index < sight.usable_size else LeafStage.POSTED
    return LeafStage.SIGNED if index < _get_signed_size(state) else LeafStage.SIGNING


def _get_signed_size(state: State) -> Count:
    signed = get_signed_checkpoint(state)
    return signed.size if signed else 0
