"""Saving a web page as evidence. The command line does it, and never a node or its gateway."""
