"""Credits backed by a token in a vault on an EVM chain."""
