"""Contracts that only devnets and tests deploy."""

from pathlib import Path

from jurat_node.vault.contracts.build import Compiled, load_contract


def load_test_token() -> Compiled:
    return load_contract("TestToken", Path(__file__).parent)
