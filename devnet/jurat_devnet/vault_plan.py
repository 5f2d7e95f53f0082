"""The terms of a devnet's vault. Its addresses are known before any chain runs."""

import msgspec

from jurat_protocol.signatures import Key
from jurat_protocol.values import CREDIT, Address, digest
from jurat_protocol.vault.messages import VaultSigner
from jurat_protocol.vault.terms import Backing

ANVIL_CHAIN_ID = 31_337
DEPLOYER = Key(digest("devnet deployer"))
DECIMALS = 18
CAP = 100_000_000 * CREDIT
DELAY_S = 600
DELAY_BLOCKS = 2


class VaultEntry(msgspec.Struct, frozen=True):
    endpoint: str
    chain_id: int
    address: Address
    token: Address
    """Anyone may mint it."""


def plan_vault(cold_key: Address) -> Backing:
    from jurat_node.vault.endpoint import predict_address

    return Backing(
        chain_id=ANVIL_CHAIN_ID,
        address=predict_address(DEPLOYER.address, 1),
        token=predict_address(DEPLOYER.address, 0),
        decimals=DECIMALS,
        signers=(),
        cold_keys=(VaultSigner(cold_key, 1),),
        cap=CAP,
        min_deposit=CREDIT,
        daily_limit=CAP // 10,
        delay_seconds=DELAY_S,
        delay_blocks=DELAY_BLOCKS,
    )
