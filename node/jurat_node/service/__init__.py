"""A running node: its parts together, and the chores that it does unasked."""
