"""The node's copy of the log, and all that brings records and blocks to it."""
