"""The vault of a backed network. On any other, each of these is refused as `not_backed`."""

from itertools import chain

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_node.views.vault import (
    DepositView,
    VaultView,
    VerdictProofView,
    WithdrawalProofView,
    WithdrawalView,
    show_deposit,
    show_path,
    show_vault,
    show_verdict_proof,
    show_withdrawal,
)
from jurat_protocol.errors import NotFound
from jurat_protocol.ledger.accounts import get_owner
from jurat_protocol.state import ordinal
from jurat_protocol.values import Address, Count, Id
from jurat_protocol.vault.books import DEPOSITS, WITHDRAWALS
from jurat_protocol.vault.deposits import count_deposits
from jurat_protocol.vault.terms import find_terms
from jurat_storage.indexes.vault import DEPOSITS_BY_ACCOUNT, WITHDRAWALS_BY_ACCOUNT


@public
async def vault_get(node: Node) -> VaultView:
    """The vault's terms, signers and backing, with the checkpoint and handover to post."""
    return show_vault(node.replica.view(), node.vault.sight)


@public
async def vault_deposits(
    node: Node, account: Address, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[DepositView]:
    """The deposits to an account, newest first, with those that wait to be minted."""
    state, sight = node.replica.view(), node.vault.sight
    find_terms(state)
    owner, due = get_owner(state, account), count_deposits(state)
    waiting = (
        (cursor, show_deposit(each, None))
        for each in reversed(sight.deposits if sight else ())
        if each.number >= due and get_owner(state, each.to) == owner
        if (cursor := ordinal(each.number)) < (after or b"\xff")
    )
    entries = DEPOSITS_BY_ACCOUNT.scan(node.replica.store.database, owner, after, reverse=True)
    rows = ((at, DEPOSITS.require(state, key)) for at, key in entries)
    minted = ((at, show_deposit(row.deposit, row.height)) for at, row in rows)
    return paginate(chain(waiting, minted), limit)


@public
async def vault_withdrawals(
    node: Node, account: Address, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[WithdrawalView]:
    """An account's withdrawals, newest first, each with its stage."""
    state, database = node.replica.view(), node.replica.store.database
    find_terms(state)
    entries = WITHDRAWALS_BY_ACCOUNT.scan(database, get_owner(state, account), after, reverse=True)
    rows = ((at, WITHDRAWALS.require(state, key)) for at, key in entries)
    return paginate(
        ((at, show_withdrawal(state, node.vault.sight, row)) for at, row in rows), limit
    )


@public
async def vault_withdrawal_proof(
    node: Node, number: Count, size: Count | None = None
) -> WithdrawalProofView:
    """What the vault's `claim` takes. `size` picks the root, or else the ripest is taken."""
    state, sight = node.replica.view(), node.vault.sight
    find_terms(state)
    if (made := WITHDRAWALS.get(state, ordinal(number))) is None:
        raise NotFound(f"There is no withdrawal {number}.")
    proof = show_path(state, sight, number, size)
    return WithdrawalProofView(show_withdrawal(state, sight, made), proof)


@public
async def vault_verdict_proof(
    node: Node, challenge: Id, size: Count | None = None
) -> VerdictProofView:
    """How a challenge ended, with the path by which a contract can check that."""
    return show_verdict_proof(node.replica.view(), node.vault.sight, challenge, size)
