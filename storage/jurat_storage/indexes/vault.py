from jurat_protocol.vault.books import DEPOSITS, WITHDRAWALS
from jurat_storage.index import Index

DEPOSITS_BY_ACCOUNT = Index(
    "deposits_by_account", DEPOSITS, lambda _, row: [row.purse] if row.purse else []
)
WITHDRAWALS_BY_ACCOUNT = Index("withdrawals_by_account", WITHDRAWALS, lambda _, row: [row.account])
