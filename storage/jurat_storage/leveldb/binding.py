"""Whichever build of plyvel `pyproject.toml` chose for this Python and this machine."""

try:
    import plyvel
except ModuleNotFoundError:
    import plyvel_next as plyvel

__all__ = ["plyvel"]
