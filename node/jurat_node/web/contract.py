"""What the page knows of the vault's contract, as a script."""

import json

from jurat_node.vault.contracts import CODE_HASH, REFUSALS
from jurat_protocol.values import keccak256


def write_contract() -> str:
    """A wallet passes on only the selector of an error, so its sentence is filed under that."""
    refusals = {keccak256(f"{name}()".encode())[:4].hex(): text for name, text in REFUSALS.items()}
    return f"export default {json.dumps({'codeHash': CODE_HASH.hex(), 'refusals': refusals})};\n"
