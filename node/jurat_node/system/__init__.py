"""The machine under a node: its files, ports and outside programs, and the operator's error."""
