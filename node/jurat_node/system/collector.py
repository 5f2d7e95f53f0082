"""Python's collector of cycles, set for a process that makes many objects and few cycles."""

import gc

YOUNG_OBJECTS = 20_000
IMPORTED_OBJECTS = 300_000


def defer_collector() -> None:
    """For a program that starts: what it imports is never garbage, and is much."""
    gc.set_threshold(IMPORTED_OBJECTS)


def calm_collector() -> None:
    """By default it looks again and again at a block's rows, and at all that was imported."""
    gc.freeze()
    gc.set_threshold(YOUNG_OBJECTS)
