"""The vault's Solidity, and what a node knows of it with no compiler.

`vault.json` is written by `python -m jurat_node.vault.contracts.build`, and a test rebuilds it.
"""

import json
from pathlib import Path
from typing import Any

from jurat_protocol.values import Hash, keccak256

CONTRACTS = Path(__file__).parent
PINS = CONTRACTS / "vault.json"

_pins = json.loads(PINS.read_bytes())

VAULT_ABI: list[dict[str, Any]] = _pins["abi"]
CODE_HASH: Hash = bytes.fromhex(_pins["code_hash"])
"""Of the code at any vault's address."""
REFUSALS: dict[str, str] = {
    "BadTerms": "The token has fewer than 6 decimals, or a limit or a delay is out of range.",
    "BadSet": "A set has 1 to 100 keys in rising order, each with some power.",
    "WrongSet": "These are not the keys that the vault expects.",
    "WrongSignature": "A signature is not its key's, or is for another message or era.",
    "NoQuorum": "It takes the signatures of more than two thirds of the power.",
    "IsFrozen": "The vault is frozen, and only its cold keys can unfreeze it.",
    "NotFrozen": "The vault is not frozen.",
    "Barred": "This key froze the vault before, and the cold keys did not pardon it.",
    "NoRecipient": "A deposit must name the account to credit.",
    "DepositTooSmall": "Less than the smallest deposit would arrive.",
    "OverCap": "The deposit would take the vault over its cap.",
    "StaleRoot": "The vault has this root already, or a later one.",
    "NotProven": "No root whose delay is over covers this withdrawal.",
    "AlreadyPaid": "The withdrawal has been paid in full.",
    "LimitReached": "The vault has paid all that its daily limit allows for now.",
    "Unbacked": "The vault would pay out more than was ever deposited.",
    "HandoverPending": "Another handover is waiting out its delay.",
    "TooEarly": "The delay is not over.",
}
"""What each of the vault's own errors means."""


def is_vault_creation(data: bytes) -> bool:
    """Whether a transaction with this input runs our constructor, whatever its arguments.

    The code's hash cannot tell: another constructor could approve a thief and leave the same code.
    """
    return bool(keccak256(data[: _pins["creation_bytes"]]).hex() == _pins["creation_hash"])
