"""The rules of Jurat: deterministic, with no I/O, clock, floats or randomness of their own."""

import jurat_moved

jurat_moved.install()
