"""The vault that backs a network's credits, as genesis names it. None of this can change."""

from typing import Annotated

from msgspec import Meta

from jurat_protocol.errors import InvalidParams, Refusal
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Amount, Count, Hash, Row
from jurat_protocol.vault.messages import MAX_SIGNERS, VaultSigner, hash_domain, is_signer_set

Signers = Annotated[tuple[VaultSigner, ...], Meta(max_length=MAX_SIGNERS)]
_Delay = Annotated[int, Meta(ge=1, lt=2**32)]


class NotBacked(Refusal):
    """The network's genesis names no vault."""


class Backing(Row, frozen=True):
    """A vault and its terms. The contract enforces them, and nodes check that it has these."""

    chain_id: Count
    address: Address
    token: Address
    decimals: Annotated[int, Meta(ge=6, le=36)]
    """The token's. One whole token is one credit."""
    signers: Annotated[tuple[Address, ...], Meta(max_length=MAX_SIGNERS)]
    """The bridge key of each of the first validators, in their order."""
    cold_keys: Signers
    """More than two thirds of their power can unfreeze the vault, and name its signers."""
    cap: Amount
    min_deposit: Amount
    daily_limit: Amount
    delay_seconds: _Delay
    delay_blocks: _Delay

    def check(self) -> None:
        if not (self.chain_id and any(self.address) and any(self.token)):
            raise InvalidParams("A vault needs a chain id, an address and a token other than 0.")
        if not is_signer_set(self.cold_keys):
            raise InvalidParams("The vault needs cold keys, in rising order and each with power.")
        if not (0 < self.min_deposit <= self.cap and self.daily_limit):
            raise InvalidParams(
                "The vault's least deposit and daily limit must be above 0, and that deposit "
                "within its cap."
            )


TERMS = Table("vault_terms", Backing)


def get_terms(state: State) -> Backing | None:
    return TERMS.get(state, b"")


def find_terms(state: State) -> Backing:
    if (terms := get_terms(state)) is None:
        raise NotBacked("This network has no vault: its credits are not backed by a token.")
    return terms


def get_domain(state: State) -> Hash:
    terms = find_terms(state)
    return hash_domain(terms.chain_id, terms.address, state.network)
