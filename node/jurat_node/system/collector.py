"""Python's collector of cycles, set for a process that makes many objects and few cycles."""

import gc

YOUNG_OBJECTS = 20_000


def calm_collector() -> None:
    """By default it looks again and again at a block's rows, and at all that was imported."""
    gc.freeze()
    gc.set_threshold(YOUNG_OBJECTS)
