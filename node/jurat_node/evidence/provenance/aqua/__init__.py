"""Aqua Protocol records, checked offline. Versions 3 and 4 share their shape, and no hashing."""
